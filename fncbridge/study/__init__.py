"""Running several methods on the same data, real or simulated, and scoring them."""

from fncbridge.study.designs import Scenario, Simulated, generate
from fncbridge.study.forecast import Plan
from fncbridge.study.methods import Bench, Outcome
from fncbridge.study.metrics import Score, score
from fncbridge.study.planning import plan
from fncbridge.study.runner import simulate
from fncbridge.study.summary import Study, load_study

__all__ = [
    "Bench",
    "Outcome",
    "Plan",
    "Scenario",
    "Score",
    "Simulated",
    "Study",
    "generate",
    "load_study",
    "plan",
    "score",
    "simulate",
]
