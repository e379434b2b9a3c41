"""A list of a fixed length, and what is said of the share that it misses."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncbridge
from fncbridge import InputError
from fncbridge.contracts import Account, Problem, Selection
from support import DATA, sparse_problem

pytestmark = pytest.mark.filterwarnings("ignore::fncbridge.FncWarning")
X, Y = sparse_problem(60, 12, [1.5, 1.0, 0.6], seed=1)
QUICK = {"backend": "marginal", "draws": 50, "jobs": 1}
UNKNOWN = "There is no sound estimate"


def words(result):
    return " ".join(repr(result).split())


class Fixed:
    """Gives the answer that it was made with."""

    needs = (Problem,)

    def __init__(self, *selected, **more):
        self.answer = Selection(np.array(selected, int), **more)

    def select(self, problem, context):
        return self.answer


@pytest.fixture(scope="module")
def plain():
    return fncbridge.select(X, Y, **QUICK)


@pytest.fixture(scope="module")
def planted():
    return fncbridge.select(X, Y, min_effect=0.5, sensitivity=True, spike_draws=39, **QUICK)


def test_the_top_are_the_largest_in_z_however_they_are_asked_for(plain):
    result = fncbridge.select(X, Y, top=7, **QUICK)
    assert list(result.selected) == list(np.argsort(-np.abs(plain.z))[:7])
    assert (result.top, result.epsilon, result.threshold) == (7, None, np.sort(abs(plain.z))[-7])
    assert words(result) == words(plain.at(top=7))
    assert words(result.at(0.1)) == words(plain)
    assert "top=7" in result.presentation().command
    assert "top" not in result.at(0.1).presentation().command


def test_the_share_missed_is_that_of_the_planted_effects_which_fall_short(planted):
    result, z = planted.at(top=4), planted._record.fit.cutoff.planted
    expected = (np.sum(z <= np.sort(abs(planted.z))[-5]) + 1) / 40
    assert result.missed == pytest.approx(expected)
    assert f"expected to miss about {expected:.0%} of effects of 0.5 per" in words(result)
    assert result.to_frame()["missed"][result.selected[-1]] == result.missed
    assert "threshold was set" not in words(result)
    curve = planted._record.fit.curve.planted
    assert list(result.sensitivity.caught) == list((curve >= result.threshold).mean(axis=1))


def test_fnc_regs_own_estimate_is_not_passed_off_as_sound(plain):
    result = plain.at(top=5)
    assert result.missed is None
    assert result.to_frame()["missed"].isna().all()
    assert f"{UNKNOWN} of what this list misses. For one, run it with --min-effect" in words(result)
    assert "est. FNP" not in words(result)
    assert "epsilon" not in words(result) + result.presentation().summary


def test_a_doubt_voids_the_estimate():
    y = Y + 40 * (np.arange(60) == 0)
    result = fncbridge.select(X, y, top=3, min_effect=0.5, spike_draws=19, **QUICK)
    assert result.doubts
    assert result.missed is None
    assert "Settle the doubt first." in words(result)


def test_the_top_of_pure_noise_says_so():
    noise = np.random.default_rng(0).standard_normal(60)
    assert "may be pure noise" in words(fncbridge.select(X, noise, top=3, **QUICK))
    said = words(fncbridge.select(X, noise, top=3, method="bh", backend="marginal"))
    assert "does not show any of these variables to be a signal" in said
    assert (
        "would list 0 variables. Where the following speaks of a list, it means that one. Benjamini"
        in said
    )
    assert "with --method fnc and --min-effect" in said


@given(st.lists(st.floats(0, 1), min_size=13, max_size=13))
def test_no_share_that_is_printed_or_exported_rises(fnp):
    account = Account(fnp_of="the signals")
    method = Fixed(0, ranking=np.arange(12)[::-1], fnp=np.array(fnp), account=account)
    result = fncbridge.select(X, Y, method=method, top=12, jobs=1)
    presentation = result.presentation()
    frame, grid = presentation.frame(), presentation.tables[0]
    assert list(frame["fnp_hat"]) == fnp[1:]
    assert list(frame["missed"]) == [min(fnp[: j + 2]) for j in range(12)]
    printed = [float(row[grid.columns.index("est. FNP")]) for row in grid.rows]
    assert printed == sorted(printed, reverse=True)


def test_the_papers_estimate_is_printed_as_the_least_so_far():
    z = np.append([9, 8, 7, 6, 5, 4.5, 4], np.linspace(-1.9, 1.9, 200))
    result = fncbridge.screen(z, s_estimator="fixed", s_estimator_options={"s": 9}, epsilon=0.01)
    grid = result.presentation().tables[0]
    assert (np.diff(result.presentation().frame()["fnp_hat"][: len(grid.rows)]) > 0).any()
    assert (np.diff([float(row[-1]) for row in grid.rows]) <= 0).all()


def test_copies_count_and_are_never_split():
    result = fncbridge.select(np.column_stack([X, X[:, 0], -X[:, 0]]), Y, top=2, **QUICK)
    assert list(result.selected) == [0, 12, 13]
    assert "has 3 variables and not 2" in words(result)
    assert len(result.at(top=4).selected) == 4


def test_a_method_without_a_ranking_gives_the_head_of_its_list():
    result = fncbridge.select(X, Y, method=Fixed(5, 2, 7), top=2)
    assert list(result.selected) == [5, 2]
    assert "only 3 of the 9 variables asked for: the method ranks no" in words(result.at(top=9))
    assert "only 0 of the 2" in words(fncbridge.select(X, Y, method=Fixed(), top=2))


def test_a_methods_own_columns_keep_their_names(tmp_path):
    own = {"missed": np.arange(12.0), "stability": -np.arange(12.0)}
    result = fncbridge.select(X, Y, method=Fixed(3, columns=own), stability=True, jobs=1)
    result.save(tmp_path / "own.json")
    for frame in result.to_frame(), fncbridge.load_result(tmp_path / "own.json").to_frame():
        assert (frame["missed"][3], frame["stability"][3]) == (3, -3)
        assert list(frame)[-2:] == ["fncbridge_stability", "fncbridge_missed"]


def test_what_has_no_meaning_is_refused(plain, cli, small_csv):
    for ask in (
        lambda: plain.at(0.1, top=3),
        lambda: plain.at(top=3).presentation(also=[0.2]),
        lambda: fncbridge.screen(plain.z, 0.1, top=3),
    ):
        with pytest.raises(InputError, match="both say where the list ends"):
            ask()
    for top in (0, 2.5, True):
        with pytest.raises(InputError, match="top must be a whole number of at least 1"):
            plain.at(top=top)
    with pytest.raises(InputError, match="Say where"):
        plain.at()
    cli("select", small_csv, "--response", "y", "--top", 3, "--epsilon", 0.1).refused("--top")


@pytest.mark.parametrize("method", ["fnc", "posterior", "lasso"])
def test_a_saved_top_keeps_the_methods_own_list(method, tmp_path):
    whole = fncbridge.select(X, Y, method=method, jobs=1)
    whole.at(top=2).save(path := tmp_path / "top.json")
    assert json.loads(path.read_text())["top"] == 2
    loaded = fncbridge.load_result(path)
    assert words(loaded) == words(whole.at(top=2))
    assert "part of the list" not in words(loaded)
    assert whole.epsilon is None or words(loaded.at(0.1)) == words(whole)


@pytest.mark.parametrize("path", sorted(DATA.glob("*-v[0-9].json")), ids=lambda path: path.name)
def test_files_of_every_version_can_be_cut(path, cli):
    ran = cli("show", path, "--top", 2, "--format", "csv")
    assert ran.out.splitlines()[0].endswith(",selected,missed")
    assert "the top " in cli("show", path, "--top", 2).out


def test_missed_comes_after_the_columns_of_further_epsilons(planted):
    assert list(planted.presentation(also=[0.3]).frame())[-2:] == ["selected_0.3", "missed"]


def test_many_responses_each_get_their_top():
    both = pd.DataFrame({"a": Y, "b": Y + X[:, 5]})
    results = fncbridge.select_many(X, both, top=3, min_effect=0.5, spike_draws=19, **QUICK)
    assert list(results.at(top=4).summary()["count"]) == [4, 4]
    grid = results.presentation().tables[0]
    assert grid.rows[1][grid.columns.index("missed")] == f"{results['b'].missed:.2f}"
    assert "aims to miss" not in results.presentation().summary


def test_the_posterior_has_an_estimate_only_for_effects_that_it_can_see():
    def top(**options):
        return fncbridge.select(X, Y, method="posterior", top=1, jobs=1, **options)

    assert "however weak" in words(top()).partition(UNKNOWN)[2]
    assert "with --method fnc and --min-effect" in words(top(min_effect=0.1))
    assert (sized := top(min_effect=0.7)).missed == sized.to_frame()["fnp_hat"][0] > 0.45
    assert "or more. That rests on the posterior's model" in words(sized)


def test_differences_have_an_estimate_only_for_a_least_change():
    group = np.repeat([0, 1], 6)
    values = 0.3 * np.random.default_rng(0).standard_normal((12, 300))
    values[6:, :20] += 2
    run = {"method": "differential", "top": 10}
    assert UNKNOWN in words(fncbridge.select(values, group, **run))
    sized = fncbridge.select(values, group, min_effect=1, **run)
    assert sized.missed == pytest.approx(0.5, abs=0.03)  # 10 of the 20
    assert "90%" not in words(sized)
    assert fncbridge.select(values[:, 20:], group, min_effect=1, **run).missed is None
    assert "--min-effect" not in words(fncbridge.screen(sized.z, **run)).partition("rank")[0]


def test_screen_points_to_a_least_effect_only_for_a_table_with_estimates(plain, cli, tmp_path):
    table = pd.DataFrame({"beta": plain.z / 2, "se": 0.5})
    table.to_csv(path := tmp_path / "table.csv", index=False)
    assert "--min-effect" in cli("screen", path, "--beta", "beta", "--se", "se", "--top", 3).out
    assert "--min-effect" not in words(fncbridge.screen(plain.z, top=3))


@pytest.mark.parametrize("method", ["fnc", "posterior"])
def test_censored_times_are_not_sent_to_an_option_that_they_refuse(method):
    said = words(fncbridge.select(X, np.exp(Y), event=np.arange(60) % 4 > 0, method=method, top=3))
    assert UNKNOWN in said
    assert "--min-effect" not in said


def test_a_cut_through_a_tie_says_so():
    z = np.r_[6, -4, 4, 4, -4, np.linspace(-2, 2.1, 45)]
    result = fncbridge.screen(z, top=2, draws=50)
    assert "it leaves out 3 variables just as strong as its last" in words(result)
    assert "tie" not in " ".join(result.at(top=5).warnings)
    scores = Fixed(0, ranking=np.arange(12), columns={"W": np.r_[2.0, 1.0, np.zeros(10)]})
    result = fncbridge.select(X, Y, method=scores, top=4)
    assert "it leaves out 8 variables just as strong" in words(result)
    assert not result.at(top=2).warnings


def test_the_top_of_noise_is_warned_of_in_a_file_and_for_each_contrast(cli, tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).standard_normal((12, 200))).add_prefix("g")
    noise.assign(group=list("abc") * 4).to_csv(table := tmp_path / "noise.csv", index=False)
    typed = ["select", table, "--response", "group", "--method", "differential", "--top", 5]
    for more in (["-o", tmp_path / "list.csv"], ["--contrast", "b - a", "--contrast", "c - a"]):
        assert "Pure noise has its strongest variables too" in cli(*typed, *more).err


def test_no_curve_is_drawn_of_an_estimate_that_is_not_sound(plain, planted):
    assert not plain.at(top=7).plot_fnp().lines
    assert planted.at(top=7).plot_fnp().lines


def test_what_a_method_puts_first_is_still_a_warning_under_top():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], 6)
    x = rng.standard_normal((12, 400)) + np.outer(groups, 4 * rng.choice([-1, 0, 1], 400))
    found = fncbridge.select(x, groups, method="differential", top=10)
    assert found.warnings[0].startswith("Of its own list, the method says: Much differs")
    assert str(found).count("Much differs") == 1
