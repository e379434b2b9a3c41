"""A finding in every form that a command can deliver."""

from __future__ import annotations

import base64
import html
import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Any, NamedTuple

from fncbridge.report.blocks import Block, Grid, as_html, as_text, escaped
from fncbridge.report.figures import IMAGE_FORMATS, draw, image_format
from fncbridge.report.serialising import csv_text, strict, versions
from fncbridge.report.table_files import table_chunks
from fncbridge.report.terms import terms_in
from fncbridge.runtime.files import FilePath, check_writable, write_atomically
from fncbridge.runtime.text import Note, counted, printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Panel(NamedTuple):
    caption: str
    draw: Callable[[Axes], object]


@dataclass(frozen=True, kw_only=True)
class Presentation:
    title: str
    finding: Sequence[Block]
    """What was found, starting with one sentence."""
    promise: str = ""
    """What may be expected of it. It follows that sentence."""
    tables: Sequence[Block] = ()
    brief: Sequence[Block] | None = None
    """The heads of long `tables`, for a terminal."""
    explanation: Sequence[Block] = ()
    """What follows the tables."""
    appendix: Sequence[Block] = ()
    """What only the report has room for."""
    frame: Callable[[], pd.DataFrame]
    json: Callable[[], Iterable[str]]
    pieces: Callable[[], Iterable[pd.DataFrame]] | None = None
    """The frame a few rows at a time, for one that may be too long to hold."""
    panels: Sequence[Panel] = ()
    parts: Callable[[], Mapping[str, Presentation]] = dict
    """Findings of their own, by name, which the report gives in full."""
    warnings: Sequence[str] = ()
    warnings_of_parts: Sequence[str] = ()
    """Those of the `warnings` that the report leaves to the parts that they are about."""
    doubt: str = ""
    """Why the finding cannot be trusted. It goes before all else, and not again as a warning."""
    lead: Sequence[str] = ()
    """What must be known before the finding. It follows the doubt, and is treated like it."""
    offer: Mapping[str, str] = field(default_factory=dict)
    """Options that the lead advises, for a command to add to what was typed."""
    closing: Sequence[str] = ()
    """What to run next, after all else: a sentence, and the call."""
    closing_offer: Mapping[str, str | None] = field(default_factory=dict)
    """The options that make that run from what was typed. One with None is to be left out."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    summary: str = ""
    """For a reader of the report who did not run the analysis."""
    terms: Mapping[str, str] = field(default_factory=dict)
    """The meanings of its own words, for the report to give where they are used."""
    command: str | None = None
    """To paste, to repeat the run. Without one, the report lists the `settings`."""

    def text(self, width: int | None = None, *, warnings: bool = True) -> str:
        remarks = self.remarks() if warnings else []
        return as_text([*self._blocks(), *remarks, *self.closing], width)

    def html(self) -> str:
        """A fragment, for a notebook."""
        return f"<div>{as_html([*self._blocks(), *self.remarks(), *self.closing])}</div>"

    def opening(self) -> list[str]:
        """What goes before all else."""
        return [*filter(None, [self.doubt]), *self.lead]

    def remarks(self) -> list[str]:
        """The warnings but for the doubt and the lead, and then all routine notes as one."""
        notes = [warning for warning in self.warnings if isinstance(warning, Note)]
        said = [*self.opening(), *notes]
        others = [f"Warning: {warning}" for warning in self.warnings if warning not in said]
        return [*others, f"Note: {' '.join(notes)}"] if notes else others

    def save(self, path: FilePath) -> None:
        """As a table, a page or a picture if the name says so, and otherwise as JSON."""
        suffix = Path(path).suffix.lower().lstrip(".")
        if suffix in ("csv", "tsv", "xlsx", "parquet"):
            self._save(path, table_chunks((self.pieces or self.frame)(), suffix))
        elif suffix in ("html", "htm"):
            self.save_report(path)
        elif suffix in IMAGE_FORMATS:
            self.save_plot(path)
        else:
            self.save_json(path)

    def csv(self) -> Iterable[str]:
        return csv_text((self.pieces or self.frame)())

    def save_plot(self, path: FilePath) -> None:
        image, warning = draw([panel.draw for panel in self.panels], image_format(path))
        self._save(path, [image])
        _log([warning])

    def save_report(self, path: FilePath) -> None:
        """One page that needs no other file and runs no script."""
        alone = len(self.panels) if len(self.panels) % 2 else None  # the last, on a row of its own
        images = [
            draw([panel.draw], "png", wide=place == alone)
            for place, panel in enumerate(self.panels, start=1)
        ]
        notes = _log(warning for _, warning in images)
        general = [each for each in self.warnings if each not in self.warnings_of_parts]
        remarks = replace(self, warnings=[*notes, *general]).remarks()
        parts = self.parts()
        routine = [remark for remark in remarks if remark.startswith("Note: ")]
        figures = (
            _figure(panel, image) for panel, (image, _) in zip(self.panels, images, strict=True)
        )
        words = [self.summary, *(panel.caption for panel in self.panels)]
        blocks = (block for each in (self, *parts.values()) for block in each._blocks())
        words += [b if isinstance(b, str) else " ".join(b.columns) for b in blocks]
        terms = (
            f"<dt>{escaped(term)}</dt><dd>{escaped(meaning)}</dd>"
            for term, meaning in terms_in(" ".join(words), self.terms).items()
        )
        explanation = as_html([*self.explanation, *self.closing])
        page = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
        content = page.substitute(
            title=html.escape(printable(self.title)),
            doubt=_warning_box(self.opening()),
            headline=as_html(self.finding[:1]),
            summary=as_html(filter(None, [self.summary, self.promise])),
            explanation=explanation and f"<h2>What it means</h2>\n{explanation}",
            parts=_sections(parts, general),
            notes=as_html(routine),
            warnings=_warning_box(remark for remark in remarks if remark not in routine),
            terms="\n".join(terms),
            figures="\n".join(figures),
            tables=as_html([*self.finding[1:], *self.tables, *self.appendix]),
            repeat=self._how_to_repeat(),
        )
        self._save(path, [content])

    def _how_to_repeat(self) -> str:
        if self.command is None:
            return as_html([Grid(["setting", "value"], _flattened(self.settings), (0, 1))])
        used = self.settings.get("versions") or versions()
        made_with = ", ".join(f"{name} {version}" for name, version in used.items())
        return f"<pre>{escaped(self.command)}</pre>\n{as_html([f'It was run with {made_with}.'])}"

    def save_json(self, path: FilePath) -> None:
        self._save(path, self.json())

    def inputs(self) -> list[str]:
        """The files that the finding was made from, which no output may replace."""
        data = self.settings.get("data", {})
        files = [file for key, file in data.items() if key.endswith("file")]
        files += [self.settings.get(key) for key in ("kinship", "ld", "prior_weights")]
        return list(filter(None, files))

    def _save(self, path: FilePath, chunks: Iterable[str | bytes]) -> None:
        check_writable([path], self.inputs())
        write_atomically(path, chunks)

    def _blocks(self) -> list[Block]:
        rest = [*self._after_the_headline(), *self.tables, *self.explanation]
        return [*self.opening(), *self.finding[:1], *rest]

    def _after_the_headline(self) -> list[Block]:
        return [*filter(None, [self.promise]), *self.finding[1:]]


def _warning_box(remarks: Iterable[str]) -> str:
    paragraphs = as_html(filter(None, remarks))
    return paragraphs and f'<div class="warnings">{paragraphs}</div>'


def _sections(parts: Mapping[str, Presentation], said: Sequence[str]) -> str:
    """Each part folded under its name, less the warnings that were `said` for all."""
    sections = ["<h2>Each in full</h2>"] if parts else []
    for name, part in parts.items():
        own = replace(part, warnings=[each for each in part.warnings if each not in said])
        remarks = own.remarks()
        warned = sum(remark.startswith("Warning: ") for remark in remarks)
        marks = [
            "In doubt." if part.doubt else "",
            f"{counted(warned, 'warning')}." if warned else "",
        ]
        headline = [block for block in part.finding[:1] if isinstance(block, str)]
        blocks = [*part._after_the_headline(), *part.tables, *part.appendix, *part.explanation]
        blocks += part.closing
        sections.append(
            f"<details><summary><b>{escaped(name)}</b>: {escaped(' '.join(headline))} "
            f"<em>{' '.join(marks).strip()}</em></summary>\n"
            f"{_warning_box([*part.opening(), *remarks])}\n{as_html(blocks)}</details>"
        )
    return "\n".join(sections)


def _log(warnings: Iterable[str | None]) -> list[str]:
    distinct = list(filter(None, dict.fromkeys(warnings)))
    for warning in distinct:
        logging.getLogger("fncbridge").warning("Warning: %s", warning)
    return distinct


def _figure(panel: Panel, png: bytes) -> str:
    image = base64.b64encode(png).decode()
    return (
        f'<figure><img alt="{html.escape(panel.caption)}" src="data:image/png;base64,{image}">'
        f"<figcaption>{escaped(panel.caption)}</figcaption></figure>"
    )


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> list[list[str]]:
    rows = []
    for name, value in settings.items():
        if isinstance(value, Mapping):
            rows += _flattened(value, f"{prefix}{name}.")
        elif (value := strict(value)) not in (None, []):
            shown = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            rows.append([prefix + name, shown])
    return rows
