"""A table of statistics, posed as its estimates."""

from dataclasses import replace
from itertools import compress

import numpy as np

from fncbridge.api.from_statistics import FromStatistics
from fncbridge.api.request import require_weights
from fncbridge.contracts import Context, Estimates, Floats, Selection, Selector
from fncbridge.contracts.older import takes_z_alone, with_effects
from fncbridge.errors import InputError
from fncbridge.registry import Part
from fncbridge.results.record import Record
from fncbridge.runs import Screening
from fncbridge.summaries.estimates import estimates_of
from fncbridge.summaries.given import Given
from fncbridge.summaries.tables import extra


class StatisticsAlone(FromStatistics):
    @staticmethod
    def refuse(method: Part[Selector], run: Screening) -> None:
        require_weights(method, run.prior_weights)
        idle = [name for name in ("ld", "ld_samples", "n", "null") if vars(run)[name] is not None]
        idle += ["sided"] if run.sided != "two" else []
        idle += sorted(run.spelled_out - {*method.options, "epsilon"})
        if idle:
            raise InputError(
                f"--{idle[0].replace('_', '-')} does not apply to the method {method.name!r}. "
                "Leave it out."
            )

    def __init__(self, read: Given, method: Part[Selector], run: Screening) -> None:
        super().__init__(read, method, run)
        if takes_z_alone(method.instance):
            z, names = read.z[read.present], list(compress(read.names, read.present))
            self.given = Estimates(z=z, signed=read.signed and bool((z < 0).any()), names=names)
        else:
            found = estimates_of(read)
            self.given, self.own_notes = found.estimates, list(found.notes)
        self._z = self.given.z.copy()  # as it was before the method had it

    def columns(self, found: Selection) -> dict[str, Floats]:
        return super().columns(replace(found, columns={**found.columns, "z": self._z}))

    def completed(self, record: Record, context: Context) -> Record:
        found, effects = record.found, extra(self.read.table, "estimate")
        if takes_z_alone(self.method.instance):
            found = with_effects(found, extra(self.read.table, "effect"))
        elif effects is not None and "estimate" in found.columns:
            # So that present against absent shows.
            estimate = np.where(np.isinf(effects), effects, found.columns["estimate"])
            found = replace(found, columns={**found.columns, "estimate": estimate})
        return super().completed(replace(record, found=found), context)
