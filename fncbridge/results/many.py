"""What `select_many` returns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from fncbridge.reading.numbers import loosely
from fncbridge.report import Block, Panel, Presentation, json_text
from fncbridge.results import overlap, rerun, saved
from fncbridge.results.result import Result, ranked_pieces
from fncbridge.results.showing import many_of_one_fit, many_plots, many_text
from fncbridge.results.showing.text import BRIEF, terms
from fncbridge.runtime.files import FilePath
from fncbridge.runtime.text import counted, listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT_VERSION = 2
_SHARED_IN_BRIEF, _MOST_SHARED = 10, 1000


class Results(Mapping[str, Result]):
    """A `Result` by the name of each response, but for those in `failed`.

    For several lists from one fit, such as those of contrasts, it goes by their names.
    """

    def __init__(self, answers: Mapping[str, Result | str]) -> None:
        self._answers = answers
        self._results = {
            name: found for name, found in answers.items() if isinstance(found, Result)
        }
        self.failed = {name: found for name, found in answers.items() if isinstance(found, str)}
        """Why, by the name of the response."""
        self._noun = overlap.noun_of(self)
        responses_of: dict[str, list[str]] = {}
        for name, result in self.items():
            for warning in result.warnings:
                responses_of.setdefault(warning, []).append(name)
        self.warnings = [
            warning
            if len(names) == len(answers)
            else type(warning)(f"For {listing(names, 3)}: {warning}")
            for warning, names in responses_of.items()
        ]
        """Those of every response, each once, and why any failed."""
        leads = set(map(many_of_one_fit.lead_of, self.values()))
        self._but_for_leads = [
            said for said, own in zip(self.warnings, responses_of, strict=True) if own not in leads
        ]
        self._warnings_of_some = [each for each in self.warnings if each not in responses_of]
        self.warnings += [f"The response {n!r} failed. {why}" for n, why in self.failed.items()]

    def __getitem__(self, response: str) -> Result:
        return self._results[response]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def at(self, epsilon: float | None = None, *, top: int | None = None) -> Results:
        """The same fits at another epsilon, or for the `top` so many of each."""
        cut = {name: result.at(epsilon, top=top) for name, result in self.items()}
        return Results({**self._answers, **cut})

    def save(self, path: FilePath) -> None:
        """As `Result.save`."""
        self.presentation().save(path)

    def summary(self) -> pd.DataFrame:
        """A row for each response."""
        return self._summary().rename(columns={"response": self._noun})

    def _summary(self) -> pd.DataFrame:
        numbers = ["n", "s_hat", "global_pvalue", "association_pvalue"]
        rows = [
            {
                "response": name,
                "count": len(found.selected),
                "doubts": ", ".join(found.doubts),
                **{k: getattr(found, k) for k in numbers},
            }
            if isinstance(found, Result)
            else {"response": name, "error": found}
            for name, found in self._answers.items()
        ]
        frame = pd.DataFrame(rows, columns=["response", "count", *numbers, "error", "doubts"])
        return frame.astype(dict.fromkeys(numbers, "float") | {"n": "Int64", "count": "Int64"})

    def to_frame(self, also: Sequence[float] = ()) -> pd.DataFrame:
        """A row for each response and variable, strongest first; `also` marks other epsilons."""
        return self._frame(also).rename(columns={"response": self._noun})

    def _frame(self, also: Sequence[float]) -> pd.DataFrame:
        frames = {name: pd.concat(ranked_pieces(r._with(also))) for name, r in self.items()}
        if not frames:
            return pd.DataFrame(columns=["response", "name"])
        frame = pd.concat(frames, names=["response"]).reset_index(level=0).reset_index(drop=True)
        # A column that only a later response has would otherwise follow it.
        last = next(iter(frames.values())).columns[-1]
        return frame[[*frame.columns.drop(last), last]]

    def plot(self, ax: Axes | None = None) -> Axes:
        """The length of each list, for the responses with the longest."""
        return many_plots.lengths(self, ax)

    def plot_shared(self, ax: Axes | None = None) -> Axes:
        """Responses by the variables that most of their lists hold, with the sign of each."""
        return many_plots.responses_by_variables(self, overlap.entries_by_variable(self), ax)

    def presentation(self, also: Sequence[float] = ()) -> Presentation:
        """These results as a command shows them, `also` at other epsilons."""
        first = next(iter(self.values()), None)
        settings, noun = {} if first is None else first.settings, self._noun
        of_one_fit = noun != "response"
        responses = None if of_one_fit else list(self._answers)
        if responses and "response" in settings.get("data", {}):
            settings = settings | {"data": settings["data"] | {"response": ",".join(responses)}}
        if len({loosely(str(result.settings.get("case"))) for result in self.values()}) > 1:
            settings = {k: value for k, value in settings.items() if k != "case"}  # each its own
        top = first.top if first else None
        cut = f" at epsilon = {first.epsilon:g}" if first and first.epsilon else ""
        cut = f" of the top {top:,}" if top else cut
        aim = (
            f"has the strongest variables for its {noun}, whether or not they matter"
            if top
            else f"aims to miss few of the variables that matter for its {noun}, and may also hold "
            "many that do not"
        )
        grid = many_text.by_response(self._answers, noun)
        if of_one_fit:
            grid = many_of_one_fit.overview(grid, self)
        entries = overlap.entries_by_variable(self)
        tables: list[Block] = [grid]
        brief: list[Block] = [replace(grid, rows=grid.rows[:BRIEF])]
        if (rest := len(self._answers) - BRIEF) > 0:
            brief.append(f"... and {rest:,} more. To get them all, give -o all.txt.")
        if of_one_fit:
            tables += many_of_one_fit.comparisons(self)
            brief += many_of_one_fit.comparisons(self, BRIEF)
        brief += many_text.shared(self, entries, _SHARED_IN_BRIEF)
        panels = [Panel(f"How many variables were selected for each {noun}.", self.plot)]
        if entries:
            caption = (
                f"A mark says that the variable is on that {noun}'s list, and which way its "
                f"effect goes. {overlap.meaning_of_clear(self)}"
            )
            draw = partial(many_plots.responses_by_variables, self, entries)
            panels.insert(0, Panel(caption.strip(), draw))
        failures = f", of which {len(self.failed):,} failed" if self.failed else ""
        presentation = Presentation(
            title=f"Variable selection for several {noun}s",
            finding=[
                f"Selections{cut} for {counted(len(self._answers), noun)}{failures}, "
                f"with no correction for the number of {noun}s."
            ],
            promise=many_text.promise(self, noun),
            tables=[*tables, *many_text.shared(self, entries, _MOST_SHARED)],
            brief=brief,
            explanation=many_text.about_refits(self),
            frame=lambda: self.to_frame(also),
            json=lambda: json_text(self._document(settings, also)),
            panels=panels,
            parts=lambda: {
                name: result.presentation(also, rows=max(result.p, BRIEF + 1))
                for name, result in self.items()
            },
            summary=f"Each {noun} was analysed on its own. A list {aim}.",
            warnings=self.warnings,
            warnings_of_parts=self._warnings_of_some,
            doubt=many_text.doubt(self),
            settings=settings,
            terms=terms(first) if first else {},
            command=rerun.call(settings, bool(first.set_tests), responses) if first else None,
        )
        if not of_one_fit:
            return presentation
        return replace(
            presentation,
            summary=f"The {noun}s share one fit, and each has its own list. A list {aim}.",
            promise=presentation.promise if top else many_of_one_fit.promise(self),
            lead=many_of_one_fit.leads(self),
            offer=many_of_one_fit.offer(self),
            warnings=self._but_for_leads,
        )

    def _document(self, settings: Mapping[str, Any], also: Sequence[float]) -> dict[str, Any]:
        responses = self._summary()
        fields: dict[str, Callable[[Result], object]] = {
            "selected": lambda r: r.selected_names,
            "credible_sets": lambda r: [asdict(each) for each in r.credible_sets],
            "set_tests": lambda r: [asdict(each) for each in r.set_tests],
            "doubts": lambda r: r.doubts,
            "s_lower": lambda r: r.s_lower,
            "case": lambda r: r.settings.get("case"),
            "warnings": lambda r: r.warnings,
        }
        for key, get in fields.items():
            responses[key] = pd.Series(
                [get(self[n]) if n in self else None for n in self._answers], dtype=object
            )
        return {
            "format_version": FORMAT_VERSION,
            "responses": responses,
            "settings": settings,
            "names": next((result.names for result in self.values()), []),
            "results": {
                name: saved.encode(r._with(also), r._record) | {"variables": None}
                for name, r in self.items()
            },
            "variables": self._frame(also),
        }

    def __repr__(self) -> str:
        return self.presentation().text()

    def _repr_html_(self) -> str:
        return self.presentation().html()
