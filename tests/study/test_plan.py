import re
from dataclasses import dataclass

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fncbridge
from fncbridge import InputError, PluginError
from fncbridge.contracts import Doubt, Measurements, Rehearsal, Selection, Stage
from fncbridge.study import plan, plots, simulate, verdict
from fncbridge.study.imagined import Premises
from support import case_control, sparse_problem

QUICK = {"replications": 4, "jobs": 1}


@dataclass
class Tests:
    """Keeps each column whose least-squares t exceeds 2, so its power has a formula."""

    __test__ = False
    families = ("gaussian", "binomial")

    def select(self, problem, context):
        x, y = problem.x - problem.x.mean(axis=0), problem.y - problem.y.mean()
        slopes, (squares,), *_ = np.linalg.lstsq(x, y)
        variances = np.diag(np.linalg.inv(x.T @ x)) * squares / (len(y) - 1 - x.shape[1])
        strength = np.abs(slopes) / np.sqrt(variances)
        order = np.argsort(-strength)
        return Selection(order[: (strength > 2).sum()], ranking=order)


def test_the_share_missed_is_that_of_the_power_formula_in_the_responses_own_units():
    x, noise = sparse_problem(300, 10, rho=0)
    y = 50 * (noise + 2 * x[:, 0])  # most of its variance is signal, which is not noise
    made = plan(
        x * 7, y, min_effect=5, s=4, n=[300, 900], methods=Tests(), replications=100, jobs=1
    )
    rows = made.to_frame()
    expected = stats.norm.cdf(2 - 5 / (50 * noise.std()) * np.sqrt(rows["n"] - 10))
    assert rows["fnp"].to_numpy() == pytest.approx(expected, abs=0.08)


def test_cases_and_controls_have_effects_in_log_odds_and_the_pilots_share():
    x, y = case_control(200, 8, share=0.25, rho=0)
    run = {"s": 2, "n": 800, "methods": Tests(), "replications": 120, "jobs": 1}
    made = plan(x, y, family="binomial", min_effect=0.2, **run)
    expected = stats.norm.cdf(2 - 0.2 * np.sqrt(800 * 0.25 * 0.75))
    assert made.to_frame()["fnp"].item() == pytest.approx(expected, abs=0.1)
    assert "25% of the samples are cases" in made.assumed[1]


def test_a_covariate_is_no_noise_and_a_raw_effect_is_per_unit():
    x, noise = sparse_problem(200, 8, rho=0)
    age = np.random.default_rng(1).standard_normal((200, 1))
    run = {"adjust": age, "s": 2, "n": 400, "methods": Tests(), **QUICK}
    made = plan(x * 100, noise + 9 * age[:, 0], min_effect=0.004, effect_unit="raw", **run)
    spread = float(re.search(r"deviation of about ([\d.]+)", made.assumed[1])[1])
    assert spread == pytest.approx(noise.std(), rel=0.1)
    assert (made.to_frame()["fnp"].item(), made.doubts) == (0, [])


def test_the_range_of_the_noise_holds_the_truth_with_more_columns_than_rows():
    held = 0
    for seed in range(10):
        x, y = sparse_problem(50, 100, [0.7] * 4, seed=seed)
        made = plan(x, y, min_effect=0.5, s=1, n=50, methods="lasso:rule=scaled", **QUICK)
        low, high = map(float, re.search(r"allows (\S+) to (\S+),", made.assumed[1]).groups())
        held += low <= 1 <= high
    assert held >= 7


def test_the_signals_assumed_follow_the_pilot_and_impossible_effects_are_doubted():
    run = {"n": 200, "methods": Tests(), **QUICK}
    x, y = sparse_problem(200, 60, [1] * 9)
    assert plan(x, y, min_effect=0.5, **run).to_frame()["s"].item() == 9
    x, y = sparse_problem(200, 60)
    modest, huge = (plan(x, y, min_effect=size, **run) for size in (0.2, 3))
    assert (modest.to_frame()["s"].item(), modest.doubts) == (5, [])
    assert "a guess (the pilot shows none" in modest.assumed[0]
    assert str(huge).startswith("Doubt: The effects assumed would make the response vary 3")


def test_sharing_work_and_workers_change_nothing():
    x, y = sparse_problem(30, 12, [1])
    run = {"min_effect": 0.5, "s": 2, "n": [30, 60], "replications": 5, "draws": 50}
    together = plan(x, y, methods="fnc:backend=marginal,fnc,spike-in", jobs=1, **run).rows
    with joblib.parallel_config("threading"):  # which starts at once
        alone = plan(x, y, methods="spike-in", jobs=2, **run).rows
    ours = together[together["method"] == "spike-in"].reset_index(drop=True)
    pd.testing.assert_frame_equal(ours, alone)


def test_the_command_gives_the_columns_of_simulate_a_verdict_and_a_report(cli, tmp_path):
    x, y = sparse_problem(40, 10, [1])
    frame = pd.DataFrame(np.exp(x)).add_prefix("g").assign(y=y, ward=list("ABCD") * 10)
    frame.to_csv(pilot := tmp_path / "pilot.csv", index=False)
    ran = cli(
        "plan", pilot, "--response", "y", "--min-effect", 0.5, "--top", 5, "--transform", "log",
        "--n", 80, "--replications", 4, "--jobs", 1, "--format", "json",
        "--report", tmp_path / "plan.html",
    )  # fmt: skip
    rows = pd.DataFrame(ran.json["summary"])
    assert set(rows["method"]) == {"fnc", "spike-in", "posterior", "lasso"}
    usual = simulate(n=20, p=10, s=1, methods="lasso", replications=1, jobs=1).to_frame()
    assert list(rows)[: usual.shape[1]] == list(usual)
    assert rows.set_index("method")["top_fnp"].isna().to_dict()["lasso"]  # it has no ranking
    assert " 80 samples" in ran.json["verdict"][0]
    assert (tmp_path / "plan.html").read_text().count("<img") == 3


def test_a_method_with_an_epsilon_of_its_own_is_held_to_the_plans():
    x, y = sparse_problem(100, 20, rho=0)
    run = {"min_effect": 0.4, "s": 5, "n": 100, "backend": "marginal", "draws": 50, **QUICK}
    made = plan(x, y, methods="spike-in:epsilon=0.8", **run)
    (row,) = made.to_frame().to_dict("records")
    assert 0.2 < row["fnp"] < 0.8
    assert (row["epsilon"], row["advised"]) == (0.1, False)


def test_the_call_in_a_report_repeats_the_plan():
    X, y = sparse_problem(30, 10, [1])
    made = plan(X, y, min_effect=0.5, top=3, methods="lasso", epsilon=0.2, seed=3, **QUICK)
    call = made.presentation().command.removesuffix(")") + ", jobs=1)"
    again = eval(call, {"fncbridge": fncbridge, "X": X, "y": y})
    pd.testing.assert_frame_equal(again.rows, made.rows)
    assert made.to_frame()["n"].tolist() == [30, 60, 120]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_effect": None}, "Say how large an effect"),
        ({"event": np.arange(30) % 2}, "censored time cannot be planned"),
        ({"related_by": np.arange(30) // 2}, "related samples"),
        ({"kinship": "predictors"}, "related samples"),
        ({"prior_weights": np.ones(10)}, "Prior weights cannot"),
        ({"methods": "lasso", "draws": 50}, "None of 'lasso' takes 'draws'"),
        ({"method_options": {"knob": 1}}, "No method that is installed takes 'knob'"),
        ({"methods": "fnc,differential"}, "by itself"),
        ({"s": 11}, "11 signals do not fit"),
        ({"top": 10}, "all of the 10 variables"),
        ({"n": [5]}, "n must be"),
        ({"replications": 1}, "replications must be"),
    ],
)
def test_what_cannot_be_honoured_is_refused(options, words):
    x, y = sparse_problem(30, 10)
    with pytest.raises(InputError, match=words):
        plan(x, np.exp(y), **{"min_effect": 0.5, **QUICK, **options})


@dataclass
class Rehearsing:
    least: float = 0.0
    needs = (Measurements,)

    def select(self, problem, context):
        raise AssertionError("a plan only rehearses")

    def rehearse(self, given, context):
        def study(n, context):
            found = Selection(np.arange(n // 4), ranking=np.arange(given.x.shape[1]))
            return Rehearsal(found, np.arange(4) + int(self.least))

        doubt = Doubt("tiny", "the pilot is tiny", "add samples")
        return Stage(study=study, signals="the first four", assumed=["Little."], doubts=[doubt])


def test_a_method_that_takes_each_variable_alone_imagines_its_own_studies(plug):
    plug(selectors={"own": Rehearsing})
    x, y = sparse_problem(6, 10)[0], np.arange(6) % 2
    made = plan(x, y, method_options={"least": 1}, top=3, **QUICK)
    assert made.to_frame()[["n", "selected", "fnp", "top_fnp"]].to_numpy().tolist() == [
        [6, 1, 1, 0.5],
        [12, 3, 0.5, 0.5],
        [24, 6, 0, 0.5],
    ]
    assert str(made).startswith("Doubt: The pilot is tiny. Add samples.\n\nA plan for the first")
    assert re.fullmatch("No number of .* about 4 signals.* --top to at least 4.", made.verdict[1])
    with pytest.raises(InputError, match="Leave out --s"):
        plan(x, y, methods="own", s=2, **QUICK)
    with pytest.raises(PluginError, match="signals that are not positions below 10"):
        plan(x, y, methods="own:least=9", **QUICK)


PILOT = Premises(n=100, p=200, signals="", assumed=())


def test_the_verdict_takes_the_shortest_list_that_keeps_the_promise():
    rows = [
        (100, "short", 0.5, 5), (100, "long", 0.3, 90),
        (200, "short", 0.2, 5), (200, "long", 0.05, 150),
        (400, "short", 0.12, 6), (400, "long", 0.0, 40),
        (800, "short", 0.15, 6), (800, "long", 0.3, 40),
    ]  # fmt: skip
    means = pd.DataFrame(rows, columns=["n", "method", "fnp", "selected_median"])
    means = means.assign(p=200, epsilon=0.1, fnp_se=0.03, selected_low=1, selected_high=190)
    none, long, most, short, barely, unclear = verdict.about_methods(means, PILOT).split(". ")
    assert none.endswith("no method keeps the promise: the nearest, long, misses 30%")
    assert re.search("long keeps .* from 200 samples", long)
    assert "most of the 200 variables" in most
    assert re.search("short may keep .* from 400 samples", short)
    assert re.search("400 samples it missed 12%.* only within Monte Carlo error", barely)
    assert "unclear whether short keeps the promise" in unclear


def test_sizes_with_the_same_answer_share_a_sentence():
    means = pd.DataFrame({"n": [100, 200, 400], "selected_median": [150, 40, 9], "fnp": 0.05})
    means = means.assign(method="m", p=200, epsilon=0.1, fnp_se=0.01)
    means = means.assign(selected_low=1, selected_high=190)
    assert verdict.about_methods(means, PILOT) == (
        "The method m keeps the promise with a list of about 150 (1 to 190) from your 100 samples, "
        "40 (1 to 190) from 200 and 9 (1 to 190) from 400. With your 100 samples, that is most of "
        "the 200 variables, so it rules out little."
    )
    assert verdict.about_methods(means.assign(fnp=[0.5, 0.4, 0.3]), PILOT) == (
        "With 100, 200 and 400 samples, m does not keep the promise: it misses 50%, 40% and 30%."
    )


@pytest.mark.parametrize(
    ("missed", "error", "words"),
    [
        ([0.5, 0.2, 0.0], 0.0, "you need about 280 samples (280 to 280)"),  # 200 * sqrt(2)
        ([0.5, 0.2, 0.0], np.log(2) / 1.645, "about 280 samples (140 to 570)"),
        ([0.05, 0.2, 0.0], 0.0, "you need about 280"),
        ([0.105, 0.0, 0.0], 0.0, "about 104 samples (104 to 104)"),  # and not the 100 that fail
        ([0.5, 0.4, 0.3], 0.0, "None of the sizes tried is enough"),
        ([0.05, 0.0, 0.0], 0.0, "With 100 samples the top 30 already miss only 5%."),
    ],
)
def test_the_samples_that_a_budget_needs(missed, error, words):
    means = pd.DataFrame({"n": [100, 200, 400], "top_fnp": missed})
    premises = Premises(n=100, p=200, signals="", assumed=(), variance_error=error)
    means = means.assign(method="m", s=5, top_fnp_se=0.0)
    assert words in verdict.about_the_budget(means, 30, 0.1, premises)


@pytest.mark.parametrize(
    ("missed", "words"),
    [
        ([0.5, 0.2, 0.0], "280 samples (200 to over 400)"),
        ([0.2, 0.0, 0.0], "140 samples (under 100 to over 400)"),
        ([0.05, 0, 0], "pilot allows 25%"),
    ],
)
def test_a_budget_allows_for_signals_that_the_pilot_leaves_uncertain(missed, words):
    means = pd.DataFrame({"n": [100, 200, 400], "top_fnp": missed})
    means = means.assign(method="m", s=5, top_fnp_se=0.0)
    means = means.assign(top_fnp_low=means["top_fnp"] / 2, top_fnp_high=means["top_fnp"] + 0.2)
    premises = Premises(n=100, p=200, signals="", assumed=(), draws_the_truth=True)
    assert words in verdict.about_the_budget(means, 30, 0.1, premises)


def test_a_wide_monte_carlo_error_does_not_keep_a_promise():
    means = pd.DataFrame({"method": ["short", "long"], "fnp": [0.3, 0], "fnp_se": [0.25, 0]})
    means = means.assign(n=100, p=200, epsilon=0.1, selected_median=[4, 40])
    assert verdict.shortest_kept(means)["method"].tolist() == ["long"]
    assert "unclear whether short keeps" in verdict.about_methods(means[:1], PILOT)


@pytest.mark.parametrize(("length", "winner"), [(5, "sure"), (7, "borderline")])
def test_a_borderline_list_wins_only_if_it_is_much_shorter(length, winner):
    means = pd.DataFrame({"method": ["borderline", "sure"], "fnp": [0.15, 0], "fnp_se": [0.06, 0]})
    means = means.assign(n=100, epsilon=0.1, selected_median=[4, length])
    assert verdict.shortest_kept(means)["method"].tolist() == [winner]


def test_a_saved_plan_is_not_taken_for_a_result(cli, tmp_path):
    made = plan(*sparse_problem(30, 10, [1]), min_effect=0.5, methods="lasso", **QUICK)
    made.presentation().save_json(tmp_path / "plan.json")
    cli("show", tmp_path / "plan.json").refused("holds a plan or a study", "--report")


def test_a_verdict_from_few_signals_is_called_rough():
    x, y = sparse_problem(100, 10, rho=0)
    run = {"min_effect": 1, "s": 2, "n": 100, "methods": Tests(), "jobs": 1}
    few = plan(x, y, replications=4, **run).verdict[0]
    assert re.match("This is rough: about 8 signals .* --replications to 15 or more", few)
    assert "rough" not in plan(x, y, replications=15, **run).verdict[0]


def test_an_effect_in_the_wrong_units_is_questioned():
    x, y = sparse_problem(100, 10, rho=0)
    run = {"min_effect": 0.3, "s": 2, "n": 100, "methods": Tests(), **QUICK}
    assert "The effect is tiny" in plan(x, 1000 * y, **run).warnings[0]
    assert not plan(x, y, **run).warnings


def test_a_guess_below_what_the_pilot_shows_is_explained():
    x, noise = sparse_problem(100, 10, rho=0)
    made = plan(x, noise + x[:, :4].sum(axis=1), min_effect=0.5, n=100, methods=Tests(), **QUICK)
    assert re.search("are 2 signals.* shows 4 so large, but .* a fifth", made.assumed[0])


def test_a_plan_without_a_size_names_both_ways_to_give_one():
    with pytest.raises(InputError, match=r"--min-effect .* --min-fold"):
        plan(*sparse_problem(100, 10), **QUICK)


def test_lengths_can_be_read_off_the_plot():
    pytest.importorskip("matplotlib")
    means = pd.DataFrame({"n": [7, 14], "selected_median": [478, 370], "selected": 400})
    means = means.assign(method="m", p=14_599, selected_low=250, selected_high=550)
    assert {200, 500, 1000} <= set(plots.by_size(None, means, "selected", 0.1).get_yticks())
    assert plots.by_size(None, means.assign(selected_low=0), "selected", 0.1).get_ylim()[0] < 0
