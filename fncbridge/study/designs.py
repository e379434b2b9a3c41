"""Simulated data with a known truth."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from fncbridge.contracts import Family
from fncbridge.data.checks import is_constant
from fncbridge.data.dataset import FEWEST_ROWS, FEWEST_ROWS_TO_COMPARE, Dataset
from fncbridge.errors import InputError
from fncbridge.families.choice import family_named
from fncbridge.preparing.columns import FEWEST_COLUMNS
from fncbridge.preparing.count_signs import is_plainly_counts
from fncbridge.reading.table import numbered
from fncbridge.runtime.arrays import Floats, Ints
from fncbridge.runtime.blas import single_threaded_blas
from fncbridge.runtime.memory import require_memory
from fncbridge.runtime.options import share, whole
from fncbridge.settings import Checked
from fncbridge.study.thinning import thinned, well_read

DesignName = Literal[
    "paper", "paper-unit", "paper-correlation", "toeplitz", "block", "independent", "skewed", "own"
]
NoiseName = Literal["normal", "t3", "skewed", "wild"]
_LOG_SPREAD, _WILD_VALUE = 1.2, 40.0


@dataclass(frozen=True, kw_only=True)
class Scenario(Checked):
    """How to make simulated data: one combination of a study's settings. Noise has variance 1."""

    design: DesignName = "paper"
    """How the columns are correlated: a name that `fncbridge simulate --design` takes."""
    n: int = 150
    """The number of samples."""
    p: int = 200
    """The number of variables."""
    s: int = 10
    """The number of signals."""
    effect: float = 0.5
    """The coefficient of a signal; per standard deviation for the "own" design."""
    rho: float = 0.8
    """The correlation of neighbours (toeplitz) or within a block."""
    block_size: int = 10
    """The number of variables in a block, for the design "block"."""
    sizes: Literal["equal", "mixed"] = "equal"
    """Mixed sizes are uniform between one and three times the effect."""
    signs: Literal["positive", "mixed"] = "positive"
    """Whether all effects are positive, or of either sign."""
    noise: NoiseName = "normal"
    """Skewed noise is log-normal. Wild noise is normal, with 40 added to one sample."""
    family: Family = "gaussian"
    """For "binomial", effects are in log odds."""
    case_share: float = 0.5
    """For "binomial", the share of the samples that are cases."""
    plant: Literal["effects", "shifts"] = "effects"
    """Shifts move the signals themselves in a random half of the samples, by `effect` standard
    deviations. The response then says which half, and the signals are the variables that differ.
    In read counts, `effect` is a log2 fold change, made by dropping reads at random."""

    def __post_init__(self) -> None:
        super().__post_init__()
        share(self.case_share, "case_share")
        if self.case_share != 0.5 if family_named(self.family).linear else self.noise != "normal":
            raise InputError("case_share goes with the binomial family, and noise without it.")
        if self.plant == "shifts" and (self.noise != "normal" or self.case_share != 0.5):
            raise InputError("Shifts go into two equal groups, and take no noise or case_share.")
        whole(self.n, "n", FEWEST_ROWS_TO_COMPARE if self.plant == "shifts" else FEWEST_ROWS)
        whole(self.p, "p", FEWEST_COLUMNS)
        whole(self.block_size, "block_size", 1)
        if whole(self.s, "s", 0) > self.p:
            raise InputError(f"s = {self.s} signals do not fit in p = {self.p} columns. Lower s.")
        if not 0 <= self.rho < 1:
            raise InputError(f"rho must be at least 0 and below 1, not {self.rho}.")
        if not 0 < self.effect < math.inf:
            raise InputError(
                f"effect must be above 0, not {self.effect}. For pure noise, use s = 0."
            )


@dataclass(frozen=True)
class Simulated:
    """What `generate` returns: one data set, and the truth about it."""

    x: Floats
    """The variables, with a sample in each row."""
    y: Floats
    """The response."""
    coefficients: Floats
    """The true effect of each variable; 0 for one that is no signal."""
    names: list[str]
    """The name of each variable."""

    @property
    def truth(self) -> Ints:
        """The column positions of the signals."""
        return np.flatnonzero(self.coefficients)

    def to_frame(self) -> pd.DataFrame:
        """The response `y`, then the predictors."""
        if "y" in self.names:
            raise InputError("The design has a column called 'y'. Name it as --response.")
        return pd.DataFrame(np.column_stack([self.y, self.x]), columns=["y", *self.names])


def generate(
    scenario: Scenario,
    seed: int = 0,
    replication: int = 0,
    own: Dataset | None = None,
    *,
    counts: bool | None = None,
) -> Simulated:
    """One data set. Scenarios that differ only in their effect share its design and noise.

    Args:
        scenario: What to make.
        seed: Fixes every draw.
        replication: Each number gives another data set from the same seed.
        own: For the design "own", your data, in whose columns the signals are planted.
        counts: Whether those are read counts, which shifts must leave as counts. By default, if
            they plainly are.
    """
    n, p, s = scenario.n, scenario.p, scenario.s
    streams = np.random.default_rng([whole(seed, "seed", 0), replication, n, p]).spawn(3)
    for_design, for_signals, for_noise = streams
    if (own is not None) != (scenario.design == "own") or (own and own.x.shape != (n, p)):
        raise InputError('The design "own" goes with a dataset of n rows and p columns.')
    if own is not None and np.isnan(own.x).any():
        raise InputError("Signals cannot be planted among gaps. Choose --missing drop or mean.")
    with single_threaded_blas():
        x = _design(scenario, for_design) if own is None else own.x
        thins = own is not None and scenario.plant == "shifts"
        thins = thins and (is_plainly_counts(x) if counts is None else counts)
        usable = well_read(x, s) if thins else np.flatnonzero(~is_constant(x))
        if s > len(usable):
            raise InputError(f"s = {s} signals do not fit in {len(usable)} varying columns.")
        # The paper's graph is random, so its first columns are as good as any.
        in_front = scenario.design.startswith("paper")
        signals = usable[:s] if in_front else for_signals.choice(usable, s, replace=False)
        multiples, signs = for_signals.uniform(1, 3, s), for_signals.choice([-1.0, 1.0], s)
        coefficients = np.zeros(p)
        coefficients[signals] = scenario.effect
        coefficients[signals] *= multiples if scenario.sizes == "mixed" else 1.0
        coefficients[signals] *= signs if scenario.signs == "mixed" else 1.0
        if scenario.plant == "shifts":
            y = for_noise.permutation(np.arange(n) % 2).astype(np.float64)
            if thins:
                x = thinned(x, y, coefficients, for_noise)
            else:
                coefficients[signals] *= x[:, signals].std(axis=0, ddof=1)
                x = x + np.outer(y, coefficients)
        else:
            if own is not None:
                coefficients[signals] /= x[:, signals].std(axis=0, ddof=1)
            noise, family = _noise(scenario.noise, n, for_noise), family_named(scenario.family)
            y = family.simulated(x @ coefficients, noise, scenario.case_share, for_noise)
    return Simulated(x, y, coefficients, numbered(p, "x") if own is None else own.names)


def _noise(name: NoiseName, n: int, rng: np.random.Generator) -> Floats:
    if name == "t3":
        return rng.standard_t(3, n) / math.sqrt(3)
    noise = rng.standard_normal(n)
    if name == "wild":
        noise[rng.integers(n)] += _WILD_VALUE
    if name == "skewed":
        mean = math.exp(_LOG_SPREAD**2 / 2)
        noise = (np.exp(_LOG_SPREAD * noise) - mean) / (mean * math.sqrt(mean**2 - 1))
    return noise


def _design(scenario: Scenario, rng: np.random.Generator) -> Floats:
    n, p, rho = scenario.n, scenario.p, scenario.rho
    graph = scenario.design.startswith("paper")
    require_memory(
        8 * (3 * n * p + 5 * p * p * graph),
        f"Generating the {scenario.design} design at {n:,} by {p:,}",
        "Lower n or p, choose the toeplitz or block design",
    )
    x = rng.standard_normal((n, p))
    if graph:
        root = np.linalg.cholesky(_graph_precision(p, scenario.design == "paper-unit", rng))
        correlated: Floats = solve_triangular(root, x.T, lower=True, trans="T").T
        if scenario.design == "paper-correlation":
            # The covariance is inv(root)' inv(root), so a column's norm is a standard deviation.
            correlated /= np.linalg.norm(solve_triangular(root, np.eye(p), lower=True), axis=0)
        return correlated * np.sqrt(rng.uniform(1, 5, p))
    if scenario.design == "toeplitz":
        for j in range(1, p):
            x[:, j] = rho * x[:, j - 1] + math.sqrt(1 - rho**2) * x[:, j]
    if scenario.design == "skewed":
        x = np.exp(_LOG_SPREAD * x)
        x /= x.std(axis=0, ddof=1)
    if scenario.design == "block":
        block_of = np.arange(p) // scenario.block_size
        factors = rng.standard_normal((n, block_of[-1] + 1))
        x = math.sqrt(1 - rho) * x + math.sqrt(rho) * factors[:, block_of]
    return x


def _graph_precision(p: int, unit_diagonal: bool, rng: np.random.Generator) -> Floats:
    """The Erdos-Renyi model of Cai, Liu and Zhou (2016)."""
    edges = np.triu(rng.uniform(0.4, 0.8, (p, p)) * (rng.random((p, p)) < 0.02), k=1)
    edges += edges.T
    diagonal = abs(np.linalg.eigvalsh(edges)[0]) + 0.05
    precision: Floats = edges + diagonal * np.eye(p)
    return precision / diagonal if unit_diagonal else precision
