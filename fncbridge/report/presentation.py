"""A finding in every form that a command can deliver."""

from __future__ import annotations

import base64
import html
import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING, Any, NamedTuple

from fncbridge.report.blocks import Block, Grid, as_html, as_text, escaped
from fncbridge.report.figures import draw, image_format
from fncbridge.report.serialising import csv_text, strict, versions
from fncbridge.report.terms import terms_in
from fncbridge.runtime.files import FilePath, check_writable, write_atomically
from fncbridge.runtime.text import printable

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
    """What was found, in plain words."""
    tables: Sequence[Block] = ()
    appendix: Sequence[Block] = ()
    """What only the report has room for."""
    frame: Callable[[], pd.DataFrame]
    json: Callable[[], Iterable[str]]
    pieces: Callable[[], Iterable[pd.DataFrame]] | None = None
    """The frame a few rows at a time, for one that may be too long to hold."""
    panels: Sequence[Panel] = ()
    warnings: Sequence[str] = ()
    doubt: str = ""
    """Why the finding cannot be trusted. It goes before all else, and not again as a warning."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    summary: str = ""
    """Opens the report, for a reader who did not run the analysis."""
    command: str | None = None
    """To paste, to repeat the run. Without one, the report lists the `settings`."""

    def text(self, width: int | None = None, *, warnings: bool = True) -> str:
        return as_text(self._blocks(warnings), width)

    def html(self) -> str:
        """A fragment, for a notebook."""
        return f"<div>{as_html(self._blocks(warnings=True))}</div>"

    def csv(self) -> Iterable[str]:
        return csv_text((self.pieces or self.frame)())

    def save_plot(self, path: FilePath) -> None:
        image, warning = draw([panel.draw for panel in self.panels], image_format(path))
        self._save(path, [image])
        _log([warning])

    def save_report(self, path: FilePath) -> None:
        """One page that needs no other file and runs no script."""
        images = [draw([panel.draw], "png") for panel in self.panels]
        notes = _log(warning for _, warning in images)
        warnings = as_html(f"Warning: {warning}" for warning in [*self._other_warnings, *notes])
        figures = (
            _figure(panel, image) for panel, (image, _) in zip(self.panels, images, strict=True)
        )
        words = [self.summary, *(panel.caption for panel in self.panels)]
        words += [b if isinstance(b, str) else " ".join(b.columns) for b in self._blocks(False)]
        terms = (
            f"<dt>{escaped(term)}</dt><dd>{escaped(meaning)}</dd>"
            for term, meaning in terms_in(" ".join(words)).items()
        )
        page = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
        content = page.substitute(
            title=html.escape(printable(self.title)),
            doubt=self.doubt and f'<div class="warnings">{as_html([self.doubt])}</div>',
            finding=as_html([*filter(None, [self.summary]), *self.finding]),
            warnings=f'<div class="warnings">{warnings}</div>' if warnings else "",
            terms="\n".join(terms),
            figures="\n".join(figures),
            tables=as_html([*self.tables, *self.appendix]),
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

    def _save(self, path: FilePath, chunks: Iterable[str | bytes]) -> None:
        data = self.settings.get("data", {})
        check_writable(
            [path], [file for key, file in data.items() if key.endswith("file") and file]
        )
        write_atomically(path, chunks)

    @property
    def _other_warnings(self) -> list[str]:
        return [warning for warning in self.warnings if warning != self.doubt]

    def _blocks(self, warnings: bool) -> list[Block]:
        shown = [f"Warning: {warning}" for warning in self._other_warnings if warnings]
        return [*filter(None, [self.doubt]), *self.finding, *self.tables, *shown]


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
