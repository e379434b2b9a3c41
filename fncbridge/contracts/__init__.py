"""What the swappable parts receive and must return."""

from fncbridge.contracts.answers import Account, Column, Doubt, Plot, Selection, Tally, VariableSet
from fncbridge.contracts.files import Contents, Program, Reader, Source
from fncbridge.contracts.inputs import Estimates, Measurements, Problem, Reads, Summary
from fncbridge.contracts.methods import Selector
from fncbridge.contracts.older import (
    EstimatesSelector,
    MarginalSelector,
    StatisticsSelector,
    SummarySelector,
)
from fncbridge.contracts.parts import (
    Backend,
    Batched,
    Calibrator,
    NullModel,
    PreparedBackend,
    Ranked,
    Scored,
    SEstimator,
    SignalCount,
    Statistics,
)
from fncbridge.contracts.rehearsals import Rehearsal, Rehearser, Stage
from fncbridge.errors import extra_packages, import_extra, install_command
from fncbridge.runtime.arrays import Bools, Floats, Ints, Singles, holm, shortest_list
from fncbridge.runtime.context import Context, Progress
from fncbridge.runtime.memory import require_memory
from fncbridge.settings import Family

__all__ = [
    "Account",
    "Backend",
    "Batched",
    "Bools",
    "Calibrator",
    "Column",
    "Contents",
    "Context",
    "Doubt",
    "Estimates",
    "EstimatesSelector",
    "Family",
    "Floats",
    "Ints",
    "MarginalSelector",
    "Measurements",
    "NullModel",
    "Plot",
    "PreparedBackend",
    "Problem",
    "Program",
    "Progress",
    "Ranked",
    "Reader",
    "Reads",
    "Rehearsal",
    "Rehearser",
    "SEstimator",
    "Scored",
    "Selection",
    "Selector",
    "SignalCount",
    "Singles",
    "Source",
    "Stage",
    "Statistics",
    "StatisticsSelector",
    "Summary",
    "SummarySelector",
    "Tally",
    "VariableSet",
    "extra_packages",
    "holm",
    "import_extra",
    "install_command",
    "require_memory",
    "shortest_list",
]
