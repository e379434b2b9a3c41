"""The options that say what to read."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from fncbridge.clikit.bundles import Decorator, bundled
from fncbridge.clikit.flags import flags
from fncbridge.clikit.outputs import tell
from fncbridge.errors import FncWarning, InputError
from fncbridge.runtime.options import parse_pairs
from fncbridge.runtime.text import listing

if TYPE_CHECKING:
    from fncbridge.data.dataset import Dataset
    from fncbridge.data.several import Responses

FORMAT_OPTIONS: list[Decorator] = [
    click.option("--delimiter", metavar="CHAR", help="A character, tab or space. [detected]"),
    click.option("--decimal", type=click.Choice([".", ","]), help="Decimal mark. [detected]"),
    click.option("--encoding", metavar="NAME", help="Such as cp1250. [detected]"),
    click.option("--header/--no-header", default=None, help="First row is names. [detected]"),
    click.option("--skip-rows", type=int, default=0, metavar="N", help="Ignore the first lines."),
    click.option("--sheet", metavar="NAME", help="The sheet, array, R object or layer to read."),
]

_ROLE_OPTIONS: list[Decorator] = [
    click.option(
        "--response",
        multiple=True,
        metavar="NAME",
        help="The column to explain. A:B makes a group of each combination, and select takes "
        "several: A,B,C.",
    ),
    click.option(
        "--response-file", metavar="FILE", help="A file that has the response, by sample ID."
    ),
    click.option("--covariate-file", metavar="FILE", help="A file of covariates, by sample ID."),
    click.option("--map", "map_file", metavar="FILE", help="Names, chromosomes and positions."),
    click.option("--id", metavar="NAME", help="The column of sample IDs."),
    click.option("--exclude", multiple=True, metavar="NAMES", help="Columns or samples to omit."),
    click.option(
        "--adjust",
        multiple=True,
        metavar="NAMES",
        help="Covariates: removed, never selected. Write batch:labels for numbered groups.",
    ),
    click.option("--event", metavar="NAME", help="The status of a censored response time."),
    click.option("--related-by", metavar="NAME", help="Labels that related samples share."),
    click.option("--transpose", is_flag=True, help="The file has a variable in each row."),
    click.option(
        "--missing",
        type=click.Choice(["error", "drop", "mean", "half-min", "keep"]),
        default="error",
        help="Stop at missing cells (default), drop their rows, or fill in column means, or half "
        "the least value for what lies below a limit. A method that takes each variable "
        "alone keeps them.",
    ),
    click.option(
        "--missing-codes",
        multiple=True,
        metavar="VALUES",
        help="They mean missing, as in 77,88,99.",
    ),
    click.option(
        "--categorical",
        multiple=True,
        metavar="NAMES",
        help="Columns whose numbers stand for categories. Text needs no naming.",
    ),
    click.option(
        "--where",
        multiple=True,
        metavar="COLUMN=VALUES",
        help="Only these samples, as in site=A,B.",
    ),
]


@dataclass(frozen=True)
class DataSource:
    """A data file and how to read it. `path` is None if the file was optional and not given."""

    path: str | None
    options: dict[str, Any]

    @property
    def files(self) -> list[str]:
        """Every file that will be read, so that `Output.check` can refuse to overwrite one."""
        others = (file for name, file in self.options.items() if name.endswith("_file"))
        return [file for file in (self.path, *others) if file is not None]

    def for_method(self, method: object) -> DataSource:
        """With gaps kept, if that method takes each variable in its own samples."""
        from fncbridge.api.job import missing_for

        missing = missing_for(method, self.options["missing"])
        return DataSource(self.path, self.options | {"missing": missing})

    def load(self, *, needs_response: bool = True) -> Dataset:
        """Read the data, as `read_data` does."""
        from fncbridge.data.loading import read_data

        if isinstance(names := self.options.get("response"), list):
            raise InputError(f"This command takes one --response, and was given {listing(names)}.")
        return read_data(self._file(needs_response), **self.options)

    def load_responses(self) -> Responses:
        """For `select_many`: --response may be a list, or left out for a whole --response-file."""
        from fncbridge.data.loading import read_responses

        options = dict(self.options)
        return read_responses(self._file(True), options.pop("response"), **options)

    def _file(self, needs_response: bool) -> str:
        if self.path is None:
            raise InputError("Name the data file.")
        if needs_response and not (self.options["response"] or self.options["response_file"]):
            raise InputError("Name the column to explain with --response, as in --response y.")
        return self.path


family_options: Decorator = flags("family", "case")
design_options: Decorator = flags("transform", "outliers", "kinship", "prior_weights")


def data_options(file: Decorator | None = None) -> Decorator:
    """Pass the command a DataSource as `source`.

    `file` is the argument or option named `data`; by default a required argument.
    """
    options = [file or click.argument("data"), *_ROLE_OPTIONS, *FORMAT_OPTIONS]
    return bundled("source", _source, options)


def _source(
    data: str | None, response: str | tuple[str, ...], where: tuple[str, ...], **options: Any
) -> DataSource:
    if unequal := [condition for condition in where if "=" not in condition]:
        from fncbridge.data.where import only_equals

        raise InputError(only_equals(unequal[0]))
    if len(conditions := parse_pairs(where)) < len(where):
        raise InputError("--where names a column twice. Give its values at once, as in site=A,B.")
    names = [response] if isinstance(response, str) else list(dict.fromkeys(response))
    options["response"] = names if len(names) > 1 else next(iter(names), None)
    return DataSource(data, options | {"where": conditions or None})


def names_or_file(given: str) -> list[str]:
    """Names separated by commas, or those in the file of this name."""
    from fncbridge.data.name_lists import read_names

    if os.path.isfile(given):  # noqa: PTH113 (unlike Path's, it never raises)
        with warnings.catch_warnings(record=True, action="always", category=FncWarning) as caught:
            names = read_names(given)
        for warning in caught:  # no result carries these
            tell(f"Warning: {warning.message}", wrapped=True)
        return names
    return [name.strip() for name in given.split(",") if name.strip()]
