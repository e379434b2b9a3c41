"""What is shown of many responses: the variables that they share, each in full, and doubts."""

import html
import itertools
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fncbridge
from fncbridge.contracts import Doubt
from fncbridge.preparing.doubts import lead

HOSTILE = "<b>$x$</b>"
RESPONSES = ["a", "b", HOSTILE, "wild"]


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.standard_normal((100, 30)), columns=[f"v{j}" for j in range(30)])
    means = [x.v0 + x.v1, x.v0 - x.v1, x.v0 + x.v2, x.v0]
    y = pd.DataFrame(dict(zip(RESPONSES, means, strict=True))) + rng.normal(0, 0.5, (100, 4))
    y.loc[3, "wild"] = 12
    return y.join(x)


@pytest.fixture(scope="module")
def results(table):
    return fncbridge.select_many(table.drop(columns=RESPONSES), table[RESPONSES])


def test_shared_variables_are_counted_with_their_signs(results):
    frame = results.to_frame().query("selected")
    assert frame["name"].value_counts()[["v0", "v1"]].tolist() == [4, 2]
    assert results["wild"].doubts
    assert re.search(
        r"\nv0 +4 +3 +4 +0 +a, b, <b>\$x\$</b>, wild\nv1 +2 +2 +1 +1 +a, b", str(results)
    )


def test_the_picture_has_a_mark_for_each_place_on_a_list(results):
    ax = results.plot_shared(Figure().add_subplot())
    variables = [tick.get_text() for tick in ax.get_yticklabels()]
    drawn = {
        (RESPONSES[column], variables[row], line.get_label().startswith("up"))
        for line in ax.lines
        for column, row in zip(*line.get_data(), strict=True)
    }
    listed = results.to_frame().query("selected")
    assert drawn == set(
        zip(listed["response"], listed["name"], listed["estimate"] > 0, strict=True)
    )
    assert ax.get_xticklabels()[3].get_text() == "wild *"


def test_the_report_has_each_list_with_its_effects_and_doubts(results, tmp_path):
    results.save(tmp_path / "many.html")
    page = (tmp_path / "many.html").read_text()
    assert HOSTILE not in page
    sections = re.findall(r"<details>(.*?)</details>", page, re.DOTALL)
    for (name, result), section in zip(results.items(), sections, strict=True):
        text = html.unescape(re.sub("<[^>]*>", " ", re.sub("</?span>", "", section)))
        assert text.split()[0] == name
        assert ("Doubt: " in text) == (name == "wild")
        for row in result.to_frame().query("selected").itertuples():
            assert re.search(rf" {row.name} +{row.z:.2f} +{row.estimate:.3g} ", text)
    assert page.count("standard deviations from") == 1


def test_a_report_of_empty_lists_or_of_a_method_without_evidence(table, tmp_path):
    noise = pd.DataFrame(np.random.default_rng(1).standard_normal((100, 2)), columns=["p", "q"])
    x = table.drop(columns=RESPONSES)
    empty = fncbridge.select_many(x, noise, method="bh")
    assert "No variable is on more than one list." in str(empty)
    chance = fncbridge.select_many(x, noise.assign(a=table["a"]))
    marked = re.findall(r"\n(\w) +100 +\d+ \(may be noise\)", str(chance))
    assert marked
    assert marked == [name for name in "pq" if len(chance[name].selected)]
    lasso = fncbridge.select_many(x, table[["a", "b"]], method="lasso")
    assert "lear" not in str(lasso)
    for each in (empty, lasso):
        each.save(tmp_path / "many.html")
        assert (tmp_path / "many.html").read_text().count("<details>") == 2


@pytest.mark.parametrize("method", ["fnc", "posterior"])
def test_show_prints_one_response_as_select_would(cli, table, tmp_path, method):
    data, saved = tmp_path / "data.csv", tmp_path / "many.json"
    table.drop(columns=["b", HOSTILE]).to_csv(data, index=False)
    select = ["select", data, "--method", method, "--response"]
    cli(*select, "a,wild", "-o", saved)
    for name, other in [("a", "wild"), ("wild", "a")]:
        alone = cli(*select, name, "--exclude", other, "--epsilon", 0.3)
        shown = cli("show", saved, "--response", name, "--epsilon", 0.3)
        assert (shown.out, shown.err) == (alone.out, alone.err)
    cli("show", saved, "--response", "c").refused("no response 'c'", "'a', 'wild'")


def test_show_says_why_a_response_has_no_result(cli, table, tmp_path):
    data, saved = tmp_path / "data.csv", tmp_path / "saved.json"
    table.assign(b=1).to_csv(data, index=False)
    cli("select", data, "--response", "a,b", "-o", saved)
    cli("show", saved, "--response", "b").refused("'b' has no result", "constant")
    cli("select", data, "--response", "a", "-o", saved)
    assert cli("show", saved, "--response", "a").status == 0
    cli("show", saved, "--response", "b").refused("Leave out --response")


DOUBTS = [
    Doubt("skew", "the noise is skewed", "tame it"),
    Doubt("outlier", "'y' is 12 in row 4", "tame it"),
    Doubt("related", "'y' is alike within groups", "name them, or use a kinship"),
    Doubt("censored", "'y' looks like a time", "give its status"),
]


@pytest.mark.parametrize("count", [2, 3, 4])
def test_doubts_together_each_get_a_sentence_and_their_own_cure(count):
    for doubts in itertools.permutations(DOUBTS, count):
        opening, *sentences = lead(doubts).removesuffix(".").split(". ")
        assert opening.startswith(f"Doubt: {count} checks fail")
        for place, doubt in enumerate(doubts, start=1):
            assert sentences[place - 1].lower() == f"({place}) {doubt.seen}"
            [cure] = [each for each in sentences[count:] if f"({place})" in each]
            assert cure.endswith(f", {doubt.cure}")


def test_the_doubt_of_many_responses_says_whose_each_cure_is(table):
    y = table[["a", "wild"]].assign(visits=np.repeat(np.random.default_rng(2).normal(size=20), 5))
    data = table.drop(columns=RESPONSES).join(y).assign(subject=np.repeat(np.arange(20), 5))
    read = fncbridge.read_responses(data, list(y), exclude="subject")
    assert fncbridge.select_many(read).presentation().doubt == (
        "Doubt: the checks fail for 'wild', 'visits'. Their p-values and probabilities are not to "
        "be trusted. For the doubt 'outlier' of 'wild', run again with --outliers tame. For the "
        "doubt 'related' of 'visits', run again with --related-by subject."
    )
