"""Reports and pictures, as someone sees them who did not run the analysis."""

import html
import re
import shlex
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import fncbridge
import fncbridge_compare
from fncbridge.report import figures
from fncbridge.study import simulate


def pasted(page):
    [command] = re.findall("<pre>(.*)</pre>", page.read_text(encoding="utf-8"))
    return html.unescape(re.sub("</?span>", "", command))


def drawn(found):
    for panel in found.presentation().panels:
        figure = Figure(figsize=(6, 4.6), layout="constrained")
        panel.draw(ax := figure.add_subplot())
        figure.draw_without_rendering()
        yield ax


def test_the_report_says_what_was_found_and_defines_its_terms(small_csv, tmp_path):
    fncbridge.select(fncbridge.read_data(small_csv, "y")).save_report(page := tmp_path / "a.html")
    text = re.sub(r'base64,[^"]*', "", page.read_text(encoding="utf-8"))
    assert re.search(
        r"Which of 12 variables bear on y\? .* keeps 3 as candidates: [abc, ]+\.", text
    )
    assert {"FNP", "Epsilon", "Signal", "z"} <= set(re.findall("<dt>(.*?)</dt>", text))
    assert "FDP" not in text
    assert "nodewise" not in text


@pytest.mark.parametrize(
    "typed",
    [
        "select DATA --response y --no-guard -O initial=scaled --epsilon 0.3,0.1 --seed 4",
        "select DATA --response y --exclude d --exclude e,f --method lasso --header",
        "select DATA --response y,a --sensitivity",
        "simulate --design DATA --response y --s 1,2 --replications 2 --methods fnc,lasso",
    ],
)
def test_the_command_in_a_report_repeats_the_run(cli, small_csv, tmp_path, typed):
    data = small_csv.rename(tmp_path / "it's <my> $data$.csv")
    words = [data if word == "DATA" else word for word in typed.split()]
    first = cli(*words, "--report", page := tmp_path / "page.html", "--jobs", 1)
    program, *again = shlex.split(pasted(page))
    assert (program, first.status) == ("fncbridge", 0)
    assert "--report" not in again
    assert cli(*again, "--jobs", 1).out == first.out


@pytest.mark.parametrize(
    "call",
    [
        "fncbridge.select(X, y, epsilon=0.3, backend_options={'initial': 'scaled'}, seed=2)",
        "fncbridge.select(X, y, method='lasso', method_options={'rule': 'min'})",
        "fncbridge.select(fncbridge.read_data('small.csv', response='y', adjust=['d']))",
        "fncbridge.select_many(fncbridge.read_responses('small.csv', responses=['y', 'a']))",
        "fncbridge.screen(statistics, sided='greater', draws=50)",
        "fncbridge_compare.compare(X, y, methods=['lasso'], truth=['a'], epsilon=0.2)",
        "fncbridge.study.simulate('block', n=30, p=10, s=[1, 2], epsilon=0.1, methods='lasso', "
        "replications=1, seed=0)",
    ],
)
def test_from_python_the_report_has_the_call(small, small_csv, monkeypatch, call):
    monkeypatch.chdir(small_csv.parent)
    names = {"X": small[0], "y": small[1], "statistics": small[1]}
    found = eval(call, globals() | names | {"fncbridge_compare": fncbridge_compare})
    found.presentation().save_report(page := Path("page.html"))
    assert pasted(page) == call


@pytest.mark.parametrize("method", ["fnc", "posterior", "knockoff"])
def test_an_empty_list_has_no_empty_axes(small, method):
    noise = np.random.default_rng(3).standard_normal(40)
    result = fncbridge.select(
        small[0], noise, method=method, **{"alpha": 0.01} if method == "fnc" else {}
    )
    assert len(result.selected) == 0
    for ax in drawn(result):
        assert not ax.texts
        assert max(len(line.get_xdata()) for line in ax.lines) >= 5


def test_no_legend_covers_the_data_or_leaves_the_picture(small):
    findings = [
        fncbridge.select(*small, sensitivity=True, spike_draws=19),
        fncbridge.select(*small, method="posterior"),
        fncbridge_compare.compare(*small, "fnc,lasso", truth=["a", "l"]),
        simulate("block", n=30, p=10, s=[1, 2], effect=[1, 2], replications=2, jobs=1),
    ]
    with_legends = [ax for found in findings for ax in drawn(found) if ax.get_legend()]
    assert len(with_legends) == 8
    for ax in with_legends:
        box = ax.get_legend().get_window_extent()
        assert not box.overlaps(ax.bbox)
        assert not box.overlaps(ax.xaxis.label.get_window_extent())
        assert ax.figure.bbox.contains(*box.p0)
        assert ax.figure.bbox.contains(*box.p1)


@pytest.mark.parametrize("installed", [True, False])
def test_a_name_is_drawn_in_a_font_that_has_it_or_else_warned_about(
    small, tmp_path, monkeypatch, caplog, installed
):
    # A script capital, which matplotlib's usual font lacks and one of its others has.
    fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf"))]
    monkeypatch.setattr(figures, "_installed_fonts", lambda: fonts * installed)
    monkeypatch.setattr(figures, "_family_with", figures._family_with.__wrapped__)
    result = fncbridge.select(small[0].rename(columns={"a": "\u210a\u23b4"}), small[1])
    result.save_report(page := tmp_path / "page.html")
    for text in (caplog.text, page.read_text(encoding="utf-8")):
        assert ("No font here" in text) != installed


def test_a_comparison_draws_hits_and_misses(small):
    comparison = fncbridge_compare.compare(*small, "fnc", truth=["a", "b", "l"])
    assert set(comparison.selected["fnc"]) == {"a", "b", "c"}
    [ax] = drawn(comparison)
    places = {line.get_label(): list(line.get_xdata()) for line in ax.lines[1:]}
    assert places == {"signal found": [1, 2], "signal missed": [12], "false discovery": [3]}


@pytest.mark.parametrize(
    ("varied", "xlabel"),
    [({"s": [1, 3]}, "signals (s)"), ({"n": [30, 40]}, "samples (n)"), ({}, "")],
)
def test_a_study_is_drawn_against_the_setting_that_varies(varied, xlabel):
    settings = {"n": 30, "p": 10, "s": 2, "effect": 3} | varied
    study = simulate("block", **settings, methods="fnc,lasso", replications=2, jobs=1)
    ax = next(drawn(study))
    places = [x for bars in ax.containers for x in bars.lines[0].get_xdata()]
    assert ax.get_xlabel() == xlabel
    assert len(set(places)) == len(places) == len(study.to_frame())


def test_an_array_among_the_options_is_spelled_out(small):
    result = fncbridge.select(*small, backend_options={"lasso_folds": np.arange(40) % 4})
    assert "backend_options={'lasso_folds': [0, 1, 2, 3, 0," in result.presentation().command
