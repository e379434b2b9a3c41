"""The options that say where a finding goes, and sending it there."""

from __future__ import annotations

import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fncbridge.clikit.bundles import Decorator, bundled
from fncbridge.clikit.typed import command_text, typed_values
from fncbridge.errors import InputError
from fncbridge.runtime.files import (
    check_writable,
    explaining_failure,
    is_terminal,
    write_atomically,
)
from fncbridge.runtime.text import printable

if TYPE_CHECKING:
    from fncbridge.report import Presentation

_TABLE_FORMATS = ("csv", "tsv", "xlsx", "parquet")
_FORMATS = ("table", "json", *_TABLE_FORMATS)
_BY_SUFFIX = {f".{form}": form for form in _FORMATS} | {".tab": "tsv", ".pq": "parquet"}
_NOT_WRITTEN = (
    ".xls .xlsm .xlsb .ods .numbers .feather .arrow .orc .rds .rda .rdata .dta .sav .sas7bdat .xpt "
    ".h5 .hdf5 .h5ad .mat .npy .npz .pkl .pickle .db .sqlite .jsonl .ndjson .xml .yaml .yml .doc "
    ".docx .html .htm .pdf .png .svg .jpg .jpeg .gz .bgz .bz2 .xz .zst .zip"
)


def format_by_name(file: str, otherwise: str) -> str:
    """The format that a file's name promises. A promise that we cannot keep is refused."""
    suffix = Path(file).suffix.lower()
    if suffix in _NOT_WRITTEN.split():
        raise InputError(
            f"A table cannot be written as {suffix}. End {file!r} in .csv, .tsv, .xlsx or .parquet "
            "instead. For a page or a picture, use --report or --plot."
        )
    return _BY_SUFFIX.get(suffix, otherwise)


@dataclass(frozen=True)
class Output:
    """Where a command's finding goes: the values of --format, --output, --plot and --report."""

    format: str | None
    output: str | None
    plot: str | None = None
    report: str | None = None

    def check(self, inputs: Sequence[str] = (), others: Sequence[str] = ()) -> None:
        """Call before the work. `others` are further files that the command will write."""
        from fncbridge.report.figures import image_format
        from fncbridge.report.table_files import require_library

        if self._file is None and sys.stdout is None:
            raise InputError("Standard output is closed. Name a file to write with --output.")
        files = [file for file in (self._file, self.plot, self.report) if file is not None]
        check_writable([*files, *others], inputs)
        if self.form in ("xlsx", "parquet") and self._on_screen:
            raise InputError(f"{self.form} is not for a terminal. Name a file with --output.")
        require_library(self.form)
        if self.plot is not None or self.report is not None:
            image_format(self.plot or "report.png")

    def deliver(self, presentation: Presentation, *, as_typed: bool = True) -> None:
        """Warnings go to standard error, and the finding where the options say.

        With `as_typed`, a report gives this command as the way to repeat the run.
        """
        from fncbridge.report.blocks import Command

        if as_typed and presentation.offer and (offered := _command_line(presentation.offer)):
            presentation = replace(presentation, lead=[*presentation.lead, Command(offered)])
        if as_typed and presentation.closing and (run := _command_line(presentation.closing_offer)):
            presentation = replace(presentation, closing=[*presentation.closing[:-1], Command(run)])
        first = [] if self.form == "table" and self._on_screen else [presentation.doubt]
        if self.form != "table" or self._file is not None:
            first += presentation.lead
        _tell_all([*filter(None, first), *presentation.remarks()])
        try:
            if self.plot is not None:
                presentation.save_plot(self.plot)
            if self.report is not None:
                command = (as_typed and _command_line()) or presentation.command
                replace(presentation, command=command).save_report(self.report)
        finally:  # a plot that fails must not cost the result
            self._write(presentation)
        if self.form != "table" or self._file is not None:
            _tell_all(presentation.closing)

    @property
    def form(self) -> str:
        """The format to write: the one asked for, or else the one that the file's name suggests."""
        return self.format or format_by_name(self._file or "", "table")

    @property
    def _file(self) -> str | None:
        return None if self.output == "-" else self.output

    @property
    def _on_screen(self) -> bool:
        return sys.stdout.isatty() if self._file is None else is_terminal(self._file)

    def _write(self, presentation: Presentation) -> None:
        from fncbridge.report.table_files import table_chunks

        form = self.form
        chunks: Iterable[str | bytes]
        if form in _TABLE_FORMATS:
            frames = (presentation.pieces or presentation.frame)()
            chunks = table_chunks(frames, form, on_screen=self._on_screen)
        elif form == "json":
            chunks = presentation.json()
        else:
            width = shutil.get_terminal_size().columns if self._on_screen else None
            if self._file is None and presentation.brief is not None:
                presentation = replace(presentation, tables=presentation.brief)
            chunks = [presentation.text(width, warnings=self._file is not None), "\n"]
        if self._file is not None:
            write_atomically(self._file, chunks)
            if sys.stdout is None or not _is_a_file_of_its_own(self._file):
                return
            headline = [block for block in presentation.finding[:1] if isinstance(block, str)]
            form, chunks = (
                "table",
                [printable(" ".join([*headline, f"Wrote {self._file!r}."])), "\n"],
            )
        encoding = sys.stdout.encoding if form == "table" else "utf-8"
        with explaining_failure("standard output"):
            for chunk in chunks:
                if isinstance(chunk, str):
                    if not encoding.lower().startswith("utf"):
                        chunk = chunk.replace("\u2500", "-")
                    chunk = chunk.encode(encoding, "backslashreplace")
                sys.stdout.buffer.write(chunk)
            sys.stdout.buffer.flush()


def _is_a_file_of_its_own(name: str) -> bool:
    """Not a pipe or standard output under another name, where more text would spoil the output."""
    with suppress(OSError, ValueError):
        if os.path.samestat(os.stat(name), os.fstat(sys.stdout.fileno())):  # noqa: PTH116
            return False
    return Path(name).is_file()


def _command_line(changes: Mapping[str, str | None] | None = None) -> str | None:
    """What was typed, less the options that only say where and how the work is done."""
    if (context := click.get_current_context(silent=True)) is None:
        return None
    idle = (*Output.__annotations__, "jobs", "scheduler", "rows")
    typed = {name: value for name, value in typed_values(context).items() if name not in idle}
    values = {**typed, **(changes or {})}
    return command_text(context, {k: value for k, value in values.items() if value is not None})


def _tell_all(paragraphs: Sequence[str]) -> None:
    """On a terminal, routine notes go first and dim, so that what matters stands by the result."""
    from fncbridge.report.blocks import Command

    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    for each in sorted(paragraphs, key=lambda each: on_terminal and not each.startswith("Note: ")):
        routine, text = each.startswith("Note: "), _fitted(each, not isinstance(each, Command))
        if on_terminal and not os.environ.get("NO_COLOR"):
            text = click.style(text, dim=routine or None, bold=not routine or None)
        click.echo(text + "\n" * on_terminal, err=True)


def tell(message: str, *, wrapped: bool = False) -> None:
    """One line on standard error. A terminal would break a long one in the middle of a number."""
    click.echo(_fitted(message, wrapped), err=True)


def _fitted(message: str, wrapped: bool) -> str:
    message = printable(message)
    if wrapped and sys.stderr is not None and sys.stderr.isatty():
        width = shutil.get_terminal_size().columns
        message = textwrap.fill(message, width, break_long_words=False, break_on_hyphens=False)
    return message


def output_options(*, plot: bool = False, report: bool = False) -> Decorator:
    """Pass the command an Output as `output`."""
    options: list[Decorator] = [
        click.option(
            "--format",
            type=click.Choice(_FORMATS),
            help="By default a table, or as the name of --output suggests.",
        ),
        click.option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ]
    if plot:
        options.append(click.option("--plot", metavar="FILE", help="Plots, as .png, .svg or .pdf."))
    if report:
        options.append(click.option("--report", metavar="FILE.html", help="A page to send on."))
    return bundled("output", Output, options)
