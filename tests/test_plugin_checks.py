"""`check_plugin` passes every sound part, and each of its checks can fail."""

import re
from dataclasses import replace
from importlib.metadata import entry_points
from types import SimpleNamespace

import numpy as np
import pytest

import fncbridge_ridge
import fncbridge_signs
import fncbridge_surplus
from fncbridge import Flag, Guide, InputError, PluginError, check_plugin, hookimpl, plugin_checks
from fncbridge.contracts import Selection, SignalCount, Statistics
from fncbridge.registry import PARTS, registry
from fncbridge_signs import Signs
from fncbridge_surplus import Surplus

OPTIONS = {"fixed": {"s": 10}, "spike-in": {"min_effect": 1, "spike_draws": 19}}
IN_R = {"r-lasso": "glmnet", "r-knockoff": "knockoff", "r-susie": "susieR", "hdi": "hdi"}
CHECKS = set(plugin_checks._CHECKS)
OURS = [
    pytest.param(name, marks=[pytest.mark.r(IN_R[name])] if name in IN_R else [])
    for kind in (*PARTS, "selector")
    for name in registry().offers(kind)
]


@pytest.mark.parametrize("plugin", [*OURS, fncbridge_ridge, fncbridge_signs, fncbridge_surplus])
def test_ours_pass(plugin):
    # hdi takes many seconds for each fit, and these checks make most of the fits.
    skip = ["noise", "repeatable", "inputs", "signals"] if plugin == "hdi" else []
    assert check_plugin(plugin, options=OPTIONS.get(plugin), skip=skip) is None


def plain_z(x, y):
    return y @ x / np.linalg.norm(y)


def backend(z=plain_z, families=("gaussian",), **shortcuts):
    def prepare(x, context):
        more = {name: make(x) for name, make in shortcuts.items()}
        return SimpleNamespace(statistics=lambda y: Statistics(z(x, y)), **more)

    return SimpleNamespace(prepare=prepare, families=families)


def calibrator(change=lambda draws, context: draws, **traits):
    def null_blocks(model, draws, context):
        yield change(next(Signs().null_blocks(model, draws, context)), context)

    return SimpleNamespace(null_blocks=null_blocks, **traits)


def refitting(model, draws, context):
    return Signs().null_blocks(replace(model, project=None), draws, context)


def estimator(estimate=None, **traits):
    sound = Surplus()
    return SimpleNamespace(
        bounding_statistic=sound.bounding_statistic, estimate=estimate or sound.estimate, **traits
    )


def strongest(x, y):
    z = np.abs(plain_z(x, y))
    return np.argsort(-z)[: np.sum(z > 3)]


def method(answer=Selection, **traits):
    return SimpleNamespace(select=lambda given, _: answer(strongest(given.x, given.y)), **traits)


def scaling_y(x, y):
    y /= np.linalg.norm(y)
    return y @ x


def sorting_bounds(observed, bounding, alpha):
    bounding.sort()
    return Surplus().estimate(observed, bounding, alpha)


def shortening(top):
    return Selection(top, at=lambda epsilon: top[: round(len(top) * (1 - epsilon))])


def lengthening(top):
    return Selection(top, at=lambda epsilon: top[: round(len(top) * epsilon)])


def transposed(model, draws, context):
    yield context.rng("null").standard_normal((model.p, draws))


def ranks_for_positions(top):
    return Selection(top, ranking=np.argsort([*top, *np.setdiff1d(np.arange(100), top)]))


def first_three(z, signed, context):
    return Selection(np.arange(3))


def unseeded(draws, context):
    return np.random.default_rng().standard_normal(draws.shape)


def by_jobs(draws, context):
    return context.rng(str(context.jobs)).standard_normal(draws.shape)


BROKEN = [
    ("runs", "shape", backend(lambda x, y: np.zeros(3))),
    ("runs", "in place of a SignalCount", estimator(lambda *_: 3)),
    ("signals", r"\(gaussian\), only 0", backend(lambda x, y: np.roll(plain_z(x, y), 1))),
    ("runs", "null statistics of shape", SimpleNamespace(null_blocks=transposed)),
    ("signals", "not ranks", method(ranks_for_positions)),
    ("signals", "only 0 lead", estimator(lambda *_: SignalCount(0))),
    ("signals", "prepare_binomial", backend(families=("gaussian", "binomial"))),
    ("signals", r"\(Estimates\), only 0", method(select_statistics=first_three)),
    ("noise", "typically finds 30", estimator(lambda *_: SignalCount(30))),
    ("noise", "sure that there are", estimator(lambda *_: SignalCount(2, s_lower=2))),
    ("noise", "spread of 0.5", backend(lambda x, y: plain_z(x, y) / 2)),
    ("repeatable", "one seed gave two", calibrator(unseeded)),
    ("repeatable", "depends on jobs", calibrator(by_jobs)),
    ("inputs", "statistics changes", backend(scaling_y)),
    ("inputs", "estimate changes", estimator(sorting_bounds)),
    ("saving", "epsilon", method(shortening, epsilon=0.1)),
    ("traits", "grows longer", method(lengthening, epsilon=0.1)),
    ("traits", "tests_sets|set_tests", method(tests_sets=True)),
    ("traits", "weights change nothing", method(takes_weights=True)),
    ("traits", "spread of 2", calibrator(lambda draws, _: 2 * draws)),
    ("traits", "assumes_normal", SimpleNamespace(null_blocks=refitting, assumes_normal=True)),
    ("traits", "keeps_columns", calibrator(lambda z, _: np.sort(abs(z)), keeps_columns=True)),
    ("traits", "ignores_response", calibrator(ignores_response=True)),
    ("traits", "sets independent", calibrator(independent=True)),
    ("traits", "takes_thinned", estimator(takes_thinned=True)),
    ("traits", "its scores", backend(scores=lambda x: x[:, ::-1])),
    ("traits", "its z_batch", backend(z_batch=lambda x: lambda rows, noise: rows @ x)),
]


@pytest.mark.parametrize(("check", "words", "part"), BROKEN, ids=[each[1] for each in BROKEN])
def test_each_check_can_fail(check, words, part):
    with pytest.raises(AssertionError, match=f"fails '{check}': .*({words})"):
        check_plugin(part, skip=CHECKS - {check})


@pytest.mark.parametrize("make", [backend, calibrator, estimator, method])
def test_the_broken_parts_pass_without_their_faults(make):
    assert check_plugin(make()) is None


def test_every_failure_of_every_part_is_listed():
    class Plugin:
        @hookimpl
        def fncbridge_backends(self):
            return {
                "crashing": lambda: backend(lambda x, y: 1 / 0),
                "careless": lambda: backend(lambda x, y: 2 * scaling_y(x, y)),
            }

    with pytest.raises(AssertionError) as raised:
        check_plugin(Plugin())
    failed = set(re.findall(r"^- The backend '(\w+)' fails '(\w+)'", str(raised.value), re.M))
    assert failed == {("crashing", "runs"), ("careless", "noise"), ("careless", "inputs")}


def test_a_crash_is_traced_to_the_authors_line():
    def misshapen(observed, bounding, alpha):
        return np.quantile(bounding, 2)

    with pytest.raises(AssertionError) as raised:
        check_plugin(estimator(misshapen))
    assert str(raised.value).endswith(f"{__file__}, line {misshapen.__code__.co_firstlineno + 1}.")
    assert "report this" not in str(raised.value)


def guided(name="mine", to="mine", **guide):
    return SimpleNamespace(
        fncbridge_selectors=hookimpl(lambda: {name: lambda depth=1: method()}),
        fncbridge_guides=hookimpl(lambda: {to: Guide(**guide)}),
    )


def test_advice_for_an_unknown_trouble_is_refused_with_those_that_there_are():
    with pytest.raises(PluginError, match="'near copies'"):
        check_plugin(guided(advice={"near-copies": "use it"}), skip=CHECKS)


@pytest.mark.parametrize(
    ("plugin", "words"),
    [
        (guided("lasso", to="lasso"), "its own method 'lasso'"),
        (guided(to="mien"), "guide to 'mien'"),
        (
            guided(flags={"deep": Flag("")}),
            "'deep' is not an option of 'mine', which takes 'depth'",
        ),
    ],
)
def test_what_installing_would_pass_over_is_a_fault(plugin, words):
    with pytest.raises(AssertionError, match=f"fails 'hooks': .*{words}"):
        check_plugin(plugin, skip=CHECKS)
    assert check_plugin(plugin, skip=[*CHECKS, "hooks"]) is None


def test_sound_hooks_pass():
    sound = guided(flags={"depth": Flag("how deep.")}, advice={"near copies": "use it"})
    for plugin in (sound, entry_points(group="fncbridge")["posterior"].load()):
        assert check_plugin(plugin, skip=CHECKS) is None


@pytest.mark.parametrize(
    ("plugin", "more", "error", "words"),
    [
        ("nonesuch", {}, InputError, "Found no method"),
        (np, {}, InputError, "Found no method.*'null_blocks'"),
        (SimpleNamespace(fncbridge_backend=hookimpl(lambda: None)), {}, PluginError, "no hook is"),
        (Signs(), {"options": {"a": 1}}, InputError, "not with an object"),
        (Surplus, {"options": {"a": 1}}, InputError, "Unknown option 'a'"),
        (Signs, {"skip": ["nois"]}, InputError, "'noise'"),
        (SimpleNamespace(fncbridge_backends=dict), {}, PluginError, "hookimpl"),
    ],
)
def test_what_cannot_be_checked_does_not_pass(plugin, more, error, words):
    with pytest.raises(error, match=words):
        check_plugin(plugin, **more)
