"""The columns of a table of results that tell how large each effect is, and how precise."""

from collections.abc import Mapping, Sequence

import numpy as np

from fncbridge.contracts import Program
from fncbridge.reading.table import Table
from fncbridge.summaries.columns import called, find, key
from fncbridge.summaries.readings import ERRORS, ERRORS_OF_LOGS
from fncbridge.summaries.results_table import Extra

_SCORES = {"z", "zscore", "score", "scores", "t", "stat"}
"""They can give a sign, but are no estimates."""


def declared(program: Program) -> dict[str, Sequence[str]]:
    """The names that each role may have."""
    return {
        "estimate": [*program.log2_effects, *program.effects],
        "error": [*program.errors, *ERRORS_OF_LOGS, *ERRORS],
        "t": program.t_statistics,
        "f": program.f_statistics,
        "dof": ["df", "dof"],
        "mean count": program.mean_counts,
        "mean log": program.mean_logs,
        "own p": [name for name, kind in program.statistics.items() if kind == "p"],
    }


def estimate_columns(table: Table, named: Mapping[str, str], program: Program) -> dict[str, Extra]:
    """For each role that is filled."""
    found = {role: called(table, names) for role, names in declared(program).items()}
    for role, option in (("estimate", "beta"), ("error", "se")):
        if option in named:
            found[role] = [find(table, named[option], f"--{option}")]
    found["estimate"] = [j for j in found["estimate"] if key(table.names[j]) not in _SCORES]
    # GWAS-SSF may have an empty column of betas beside its odds ratios.
    found["estimate"].sort(key=lambda j: bool(np.isnan(table.values[:, j]).all()))
    return {role: Extra.of(table, columns[0]) for role, columns in found.items() if columns}
