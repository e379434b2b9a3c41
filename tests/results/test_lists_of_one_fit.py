"""What is shown of several contrasts."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fncbridge
from fncbridge.report.figures import draw
from fncbridge.results.showing.many_plots import _folded

LONG = "(treated late - treated) - (sham late - sham)"
CONTRASTS = ["early = treated - sham", "treated late - sham", "sham late - sham", LONG]


@pytest.fixture(scope="module")
def study():
    rng = np.random.default_rng(0)
    groups = pd.Series(np.repeat(["sham", "sham late", "treated", "treated late"], 4), name="g")
    x = rng.normal(8, 0.3, (16, 300))
    x[groups == "treated", :60] += np.repeat([4, -4], [40, 20])
    x[groups == "treated late", :90] += np.repeat([4, -4], [40, 50])
    return pd.DataFrame(x).add_prefix("v"), groups


@pytest.fixture(scope="module")
def found(study):
    return fncbridge.select(*study, method="differential", method_options={"contrast": CONTRASTS})


def said(results):
    return " ".join(str(results).split())


def test_each_has_its_signs_its_comparison_and_its_promise(found):
    signs = np.sign(found["early"].to_frame().query("selected")["estimate"])
    up, down = (signs > 0).sum(), (signs < 0).sum()
    assert up > down > 0
    assert f" 1 early 16 {up + down} {up} {down} " in said(found)
    assert " 1 in 'treated' against 'sham' " in said(found)
    assert "For 'sham late - sham': The list is empty" in said(found)
    assert re.search("For 'early', [^:]+: The list is expected to hold 90% of", said(found))
    assert "hold 80% of" in said(found.at(0.2))
    assert "expected to hold" not in said(found.at(top=3))
    assert "association p" not in said(found)


def test_a_lead_is_said_once(found):
    assert len({each for each in found.warnings if "Much differs" in each}) > 1
    assert said(found).count("Much differs") == 1
    assert said(found).startswith("For 'early': Much differs")
    assert "The same goes for 'treated late - sham'" in said(found)
    assert found.presentation().offer == {"min_fold": "2"}
    assert said(found.at(top=3)).count("Of its own list, the method says: Much differs") == 1


def test_the_report_says_that_the_fit_is_shared(found, tmp_path):
    found.save(tmp_path / "report.html")
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "The contrasts share one fit" in page
    assert "analysed on its own" not in page


def test_one_contrast_of_many_responses_is_by_response(study):
    x, groups = study
    y = pd.DataFrame({"first": groups, "second": groups.to_numpy()[::-1]})
    options = {"contrast": "treated - sham"}
    results = fncbridge.select_many(x, y, method="differential", method_options=options)
    assert "for 2 responses" in said(results)
    assert list(results.summary()["response"]) == ["first", "second"]


def test_plots_keep_a_long_formula_whole(found):
    names = [tick.get_text() for tick in found.plot(Figure().add_subplot()).get_yticklabels()]
    assert LONG in [name.replace("\n", " ") for name in names]
    assert max(len(line) for name in names for line in name.split("\n")) <= 20
    assert "\n" not in _folded(LONG, 30)


def test_a_folded_name_needs_no_other_font():
    name = _folded(LONG.replace("sham", "t\u00e9moin"), 2)
    assert "\n" in name
    assert draw([lambda ax: ax.set_title(name)], "png")[1] is None


def test_show_picks_a_contrast_by_name_or_number(found, cli, tmp_path):
    found.save(saved := tmp_path / "lists.json")
    whole = cli("show", saved, "--response", "treated late - sham").out
    assert "'treated late' against 'sham'" in " ".join(whole.split())
    assert cli("show", saved, "--contrast", "2").out == whole
    assert cli("show", saved, "--contrast", "treated late-sham").out == whole
    cli("show", saved, "--contrast", "5").refused("no contrast '5'", "'early'", "from 1 to 4")
