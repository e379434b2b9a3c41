"""Saved results, plots and reports."""

import json
from dataclasses import asdict
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fncbridge
from fncbridge.study import load_study
from support import DATA

NAMES = {"a": "<script>alert(1)</script>", "b": r"$\frac{$ and $x_$", "c": "long " * 30 + "name"}


@pytest.fixture
def result(small):
    x = small[0].rename(columns=NAMES).assign(flat=0, twin=-small[0]["b"])
    return fncbridge.select(x, small[1], min_effect=1, sensitivity=True, spike_draws=39)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def test_a_saved_result_loads_whole(result, tmp_path):
    one_sided = fncbridge.screen(np.r_[-6, -5, 7, np.nan, -1:1:30j], sided="less", missing="drop")
    for original in (result, one_sided, fncbridge.screen(np.linspace(-1, 1, 30))):
        original.save(tmp_path / "first.json")
        loaded = fncbridge.load_result(tmp_path / "first.json")
        loaded.save(tmp_path / "second.json")
        assert (tmp_path / "first.json").read_text() == (tmp_path / "second.json").read_text()
        pd.testing.assert_frame_equal(loaded.at(0.4).to_frame(), original.at(0.4).to_frame())
        assert str(loaded.at(0.4)) == str(original.at(0.4))


def test_files_of_format_version_2_still_open(tmp_path):
    written = json.loads((DATA / "result-v2.json").read_text())
    loaded = fncbridge.load_result(DATA / "result-v2.json")
    assert [asdict(each) for each in loaded.credible_sets] == written["credible_sets"] != []
    assert [asdict(each) for each in loaded.set_tests] == written["set_tests"] != []
    assert loaded.at(0.4).selected_names == written["selections"][1]["selected"]
    loaded.save_report(tmp_path / "page.html")
    loaded.save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())["variables"]
    assert again == [variable | {"missed": None} for variable in written["variables"]]


def test_files_of_format_version_1_still_open(tmp_path):
    written = json.loads((DATA / "result-v1.json").read_text())
    loaded = fncbridge.load_result(DATA / "result-v1.json")
    assert (loaded.selected_names, loaded.groups) == (written["selected"], written["groups"])
    assert loaded.sensitivity.size == pytest.approx(written["sensitivity"]["size"])
    assert loaded.at(0.3).selected_names == written["selections"][1]["selected"]
    loaded.save_report(tmp_path / "page.html")
    rows = [json.loads(line) for line in (DATA / "study-v1.jsonl").read_text().splitlines()[1:]]
    assert load_study(DATA / "study-v1.jsonl").rows["fnp"].sum() == pytest.approx(
        sum(row["fnp"] for record in rows for row in record["rows"])
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format_version": 99}', "Upgrade"),
        ('{"format_version": 1', "not a whole"),
        ("[]", "not a whole"),
    ],
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "r.json").write_text(content)
    with pytest.raises(fncbridge.InputError, match=message):
        fncbridge.load_result(tmp_path / "r.json")


def test_saving_never_overwrites_the_data(small_csv):
    with pytest.raises(fncbridge.InputError, match="is an input"):
        fncbridge.select(fncbridge.read_data(small_csv, "y")).save(small_csv)


def test_plots_draw_the_results_own_numbers_on_the_axes_given(result):
    figure = Figure()
    fnp, z, estimates, sensitivity = figure.subplots(1, 4)
    frame = result.to_frame()
    distinct = frame.dropna(subset="rank").drop_duplicates("rank").sort_values("rank")
    assert result.plot_fnp(fnp) is fnp
    np.testing.assert_allclose(fnp.lines[0].get_ydata(), distinct["fnp_hat"])
    np.testing.assert_allclose(result.plot_z(z).lines[1].get_ydata()[:3], distinct["z"].abs()[:3])
    drawn = result.plot_estimates(estimates).lines[0].get_xdata()
    np.testing.assert_allclose(drawn, frame["estimate"].iloc[result.selected])
    drawn = result.plot_sensitivity(sensitivity).lines[0].get_ydata()
    np.testing.assert_allclose(drawn, result.sensitivity.caught)
    figure.draw_without_rendering()  # would raise if a name were read as mathematics


def test_the_report_is_self_contained_and_names_stay_text(result, tmp_path):
    result.save_report(tmp_path / "page.html")
    page = Page((tmp_path / "page.html").read_text())
    assert [name for name in [*NAMES.values(), *result.warnings] if name not in page.text] == []
    assert not {"script", "link", "a"} & {tag for tag, _ in page.tags}
    images = [attributes["src"] for tag, attributes in page.tags if tag == "img"]
    assert [source[:15] for source in images] == ["data:image/png;"] * 4
    assert f"fncbridge {fncbridge.__version__}" in page.text
    assert NAMES["a"] in Page(result._repr_html_()).text


@pytest.mark.parametrize(
    ("suffix", "mark"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_an_empty_selection_still_plots(cli, small_csv, tmp_path, suffix, mark):
    nothing = ["--s-estimator", "fixed", "-O", "s=0", "--no-guard"]
    ran = cli("select", small_csv, "--response", "y", *nothing, "--plot", tmp_path / f"p.{suffix}")
    assert "None is selected" in ran.out
    assert (tmp_path / f"p.{suffix}").read_bytes().startswith(mark)


def test_a_stored_top_with_its_stability_opens_whole():
    written = json.loads((DATA / "result-v6.json").read_text())
    loaded = fncbridge.load_result(DATA / "result-v6.json")
    assert (written["format_version"], loaded.top, loaded.epsilon) == (6, 5, None)
    assert (loaded.selected_names, loaded.missed) == (written["selected"], written["missed"])
    for column in ("inclusion", "stability", "missed"):
        assert loaded.to_frame()[column].tolist() == [row[column] for row in written["variables"]]
    assert "in 'b' against 'a'" in " ".join(str(loaded).split())
    assert len(loaded.at(0.1).selected) == 7


@pytest.mark.parametrize("file", ["differential-v4.json", "result-v5.json"])
def test_a_stored_result_of_differential_opens_whole(file, tmp_path):
    written, loaded = json.loads((DATA / file).read_text()), fncbridge.load_result(DATA / file)
    assert loaded.selected_names == written["selected"] != []
    assert loaded.warnings == written["warnings"]
    assert loaded.to_frame()["t"].tolist() == [row["t"] for row in written["variables"]]
    assert ("up and" in str(loaded)) == (written["format_version"] >= 5)
    loaded.save(tmp_path / "again.json")
    again = fncbridge.load_result(tmp_path / "again.json")
    assert str(again.at(0.3)) == str(loaded.at(0.3))
    for panel in again.presentation().panels:
        panel.draw(ax := Figure().subplots())
        assert ax.has_data()
