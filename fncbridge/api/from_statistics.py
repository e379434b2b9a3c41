"""What every way of posing a table of statistics shares."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fncbridge.api.path import Posed
from fncbridge.contracts import Context, Selector
from fncbridge.registry import Part
from fncbridge.results.record import Record
from fncbridge.runs import Screening
from fncbridge.summaries.given import Given


class FromStatistics(Posed):
    def __init__(self, read: Given, method: Part[Selector], run: Screening) -> None:
        self.read, self.method, self.run = read, method, run
        self.names, self.loci = read.names, read.table.loci
        self.fitted_as = np.where(read.present, read.present.cumsum() - 1, -1)
        self.own_notes: list[str] = []

    @staticmethod
    def refuse(method: Part[Selector], run: Screening) -> None:
        """The options that have no meaning here. It is called before any file is read."""

    @staticmethod
    def needs_signs(run: Screening) -> bool:
        return False

    def unused(self, record: Record) -> dict[str, str]:
        """The options that were given and changed nothing, each with the reason."""
        return {}

    def notes(self) -> Sequence[str]:
        return (*self.read.table.notes, *self.read.notes, *self.own_notes)

    def settings(self, of_method: Mapping[str, Any]) -> dict[str, Any]:
        run, data = self.run, {**self.read.table.origin, "missing": self.run.missing}
        if "file" in data or isinstance(run.null, str):
            data["null_file"] = run.null if isinstance(run.null, str) else None
        settings = {"data": data, "kind": self.read.kind, "sided": run.sided}
        return {**settings, **run.recorded(), **of_method}

    def completed(self, record: Record, context: Context) -> Record:
        unused = (
            f"--{name.replace('_', '-')} ({name}= in Python) had no effect: {why}."
            for name, why in self.unused(record).items()
        )
        # A method that names no epsilon of its own is taken at the run's.
        epsilon = record.epsilon or (float(self.run.epsilon) if record.found.at else None)
        return replace(record, notes=(*record.notes, *unused), epsilon=epsilon)
