"""A table of statistics, posed with the null draws that FNC-Reg is to count it against."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from fncbridge.api.from_statistics import FromStatistics
from fncbridge.contracts import Calibrator, Context, Estimates, Selector, Summary
from fncbridge.errors import InputError
from fncbridge.fnc.bare import BareStatistics
from fncbridge.fnc.tails import strength
from fncbridge.reading.frames import as_table
from fncbridge.registry import Part, methods_needing
from fncbridge.results.record import Record
from fncbridge.runs import Screening
from fncbridge.settings import Sided
from fncbridge.summaries.alignment import align
from fncbridge.summaries.file_format import format_of
from fncbridge.summaries.given import Given
from fncbridge.summaries.null_draws import GivenDraws, LinkedDraws, null_rows, read_null_draws
from fncbridge.summaries.statistics import as_z
from fncbridge.summaries.tables import extra


def refuse_what_fnc_lacks(run: Screening) -> None:
    if run.method_options:
        raise InputError("With statistics alone, FNC-Reg has only the options of its parts.")
    with_ld = _pointer(Summary, "--method {} and --ld")
    with_estimates = _pointer(Estimates, "--method {} and a table that has estimates")
    for name, ways in ("min_effect", [with_ld, with_estimates]), ("prior_weights", [with_ld]):
        if vars(run)[name] is not None:
            needs = ", or ".join(filter(None, ways)) or "another method"
            raise InputError(f"With statistics alone, {name} needs {needs}.")
    own_calibrator = run.calibrator != Screening.calibrator
    if (run.null is not None) + (run.ld is not None) + own_calibrator > 1:
        raise InputError(
            "Give null draws or a calibrator, not both; --ld takes the place of either."
        )


class AgainstNoise(FromStatistics):
    @staticmethod
    def needs_signs(run: Screening) -> bool:
        return run.sided != "two"

    def __init__(self, read: Given, method: Part[Selector], run: Screening) -> None:
        super().__init__(read, method, run)
        tail: Sided = "greater" if not read.signed and run.sided == "less" else run.sided
        null, draws = None, None
        if run.ld is not None:
            null = self._linked(tail)
        elif run.null is not None:
            null, draws = self._users_own(tail)
        self.given = BareStatistics(
            z=read.z[read.present],
            sided=tail,
            bounded=read.scores.bounded[read.present],
            markers=self.loci is not None,
            null=null,
            draws=draws,
        )

    def _linked(self, tail: Sided) -> Calibrator:
        aligned = align(self.run.ld, self.read.table, self.names, self.read.present)
        self.own_notes += aligned.notes
        rows = self.fitted_as[aligned.rows]
        return LinkedDraws(rows, aligned.correlations, partial(strength, sided=tail))

    def _users_own(self, tail: Sided) -> tuple[Calibrator, int]:
        run, read = self.run, self.read
        if isinstance(run.null, str):
            form = format_of(run.file_format or {}).shared()
            table = read_null_draws(run.null, form, read.all_names)
        else:
            table = as_table(run.null, "the null draws")
        values = null_rows(table, read.all_names, read.used_of_all, read.kind, self.own_notes)
        if (draws := run.draws or len(values)) > len(values):
            raise InputError(f"There are only {len(values)} null draws; leave out draws={draws}.")
        own: Sided = "two" if read.signed and read.kind != "z" else tail  # those have no signs
        drawn = GivenDraws(values, lambda rows: strength(as_z(rows, read.kind, own == "two"), own))
        return drawn, draws

    def settings(self, of_method: Mapping[str, Any]) -> dict[str, Any]:
        return super().settings({})  # most are about data, and the fit records the rest

    def completed(self, record: Record, context: Context) -> Record:
        if extra(self.read.table, "estimate") is not None:  # so a least effect may be advised
            details = {**record.found.details, "table_has_estimates": True}
            record = replace(record, found=replace(record.found, details=details))
        return super().completed(record, context)

    def unused(self, record: Record) -> dict[str, str]:
        run, unused = self.run, {}
        mapping = f"only fine-mapping{_pointer(Summary, ' (--method {})')}"
        if run.n is not None:
            unused["n"] = f"{mapping} uses the study's size"
        if run.ld_samples is not None:
            unused["ld_samples"] = f"{mapping} allows for the error of an LD panel"
        if run.effect_unit != Screening.effect_unit:
            unused["effect_unit"] = "it is the unit of --min-effect"
        if "calibrator" in run.spelled_out and self.given.null is not None:
            unused["calibrator"] = "the null draws come from --null or --ld"
        if run.null is not None and run.seed != 0:
            unused["seed"] = "with your own null draws, nothing is random"
        return unused


def _pointer(kind: type, words: str) -> str:
    """To the methods that take this kind of input; empty if none is installed."""
    return words.format(methods) if (methods := methods_needing(kind)) else ""
