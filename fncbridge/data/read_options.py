"""All that `read_data` was told, but for the response. A dataset's settings are written from it."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

import pandas as pd

from fncbridge.data.cell_rules import CellRules
from fncbridge.data.dataset import Missing
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.data.where import Where
from fncbridge.errors import InputError
from fncbridge.reading.grid import Format
from fncbridge.reading.numbers import Decimal
from fncbridge.runtime.options import stated
from fncbridge.runtime.text import listing

Readable = str | os.PathLike[str] | pd.DataFrame
_RECORDED_LATER = ("adjust", "missing_codes", "categorical")
_ALWAYS_RECORDED = ("response_file", "id", "exclude", "transpose")


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadOptions:
    path: Readable
    response_file: Readable | None = None
    covariate_file: Readable | None = None
    map_file: str | os.PathLike[str] | None = None
    id: str | None = None
    exclude: Sequence[str] = ()
    adjust: Sequence[str] = ()
    related_by: str | None = None
    event: str | None = None
    transpose: bool = False
    missing: Missing = "error"
    missing_codes: Sequence[object] = ()
    categorical: Sequence[str] = ()
    where: Where | None = None
    delimiter: str | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    sheet: str | None = None

    def __post_init__(self) -> None:
        only_frames = all(isinstance(file, pd.DataFrame) for file in self.files.values())
        if only_frames and (unused := self.form.stated()):
            raise InputError(
                f"A data frame is already read, so it has no use for {listing(unused)}. Leave "
                "that out, or give the file."
            )

    @property
    def files(self) -> dict[str, Readable]:
        """Those that hold samples, by the name of the argument."""
        others = {"response_file": self.response_file, "covariate_file": self.covariate_file}
        return {"path": self.path} | {k: file for k, file in others.items() if file is not None}

    @property
    def form(self) -> Format:
        return Format(**{option.name: vars(self)[option.name] for option in fields(Format)})

    @property
    def rules(self) -> CellRules:
        return CellRules(
            missing=self.missing, missing_codes=self.missing_codes, categorical=self.categorical
        )

    @property
    def roles(self) -> SampleRoles:
        return SampleRoles(related_by=self.related_by, event=self.event)

    def recorded(self) -> dict[str, Any]:
        """`adjust` and the rules are left to the dataset, which knows what became of them."""
        given = {
            name: list(value) if isinstance(value, list | tuple) else stated(value)
            for name, value in vars(self).items()
            if name not in _RECORDED_LATER and (value is not None or name in _ALWAYS_RECORDED)
        }
        if self.where:
            given["where"] = dict(self.where)
        return {"file": given.pop("path"), "response": None, **given, **asdict(self.form)}
