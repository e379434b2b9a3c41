"""What comes first, how much is printed, and opening a result again."""

import base64
import contextlib
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge.report import Panel, Presentation
from support import DATA, FIELD, sparse_problem


@pytest.fixture
def long_list(tmp_path):
    z = np.r_[np.linspace(5, 9, 60), np.random.default_rng(0).standard_normal(400)]
    pd.DataFrame({"gene": [f"g{j}" for j in range(460)], "z": z}).to_csv(
        tmp_path / "z.csv", index=False
    )
    return tmp_path / "z.csv"


def test_the_finding_then_the_table_then_the_rest(cli, long_list, tmp_path):
    text = cli("screen", long_list, "--report", tmp_path / "page.html").out
    page = (tmp_path / "page.html").read_text()
    for shown, marks in [(text, ["Selected", "rank"]), (page, ["Selected", "<img", "<table"])]:
        places = [shown.index(mark) for mark in [*marks, "estimated number"]]
        assert places == sorted(places)
    assert len(re.findall(r"^ +\d+  g\d+", text, re.MULTILINE)) == 25
    assert "more. To get them all" in text
    assert page.count("<tr>") > 60


def test_with_a_file_the_finding_is_still_printed(cli, long_list, tmp_path):
    [line] = cli("screen", long_list, "-o", tmp_path / "all.txt").out.splitlines()
    assert line.startswith("Selected ")
    assert " g0 " in (tmp_path / "all.txt").read_text()


def test_routine_notes_are_one_line_apart_from_warnings(cli):
    files = [FIELD / "raw_counts.tsv", "--response-file", FIELD / "htseq_pheno.csv"]
    lines = cli("select", *files, "--transpose").err.splitlines()
    [note] = [line for line in lines if line.startswith("Note: ")]
    assert note.count("was taken as") == 2
    assert any(line.startswith("Warning: The predictors look like raw") for line in lines)
    with pytest.warns(fncbridge.FncNote, match="was taken as"):
        fncbridge.select(fncbridge.read_data(files[0], response_file=files[2], transpose=True))


@pytest.mark.parametrize("responses", ["y", "y,a"])
@pytest.mark.parametrize("method", ["fnc", "posterior"])
def test_show_gives_what_a_new_run_would(cli, small_csv, tmp_path, responses, method):
    run = ["select", small_csv, "--response", responses, "--method", method]
    cli(*run, "-o", tmp_path / "r.json")
    for options in ([], ["--epsilon", "0.4"], ["--epsilon", "0.4,0.2", "--format", "csv"]):
        assert cli("show", tmp_path / "r.json", *options).out == cli(*run, *options).out
    cli("show", tmp_path / "r.json", "--report", tmp_path / "page.html")
    assert "fncbridge.select" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize("version", [1, 2])
def test_files_of_many_responses_still_open(version, cli):
    path = DATA / f"many-v{version}.json"
    written, loaded = json.loads(path.read_text()), fncbridge.load_result(path)
    for line in written["responses"]:
        if line["error"]:
            assert loaded.failed[line["response"]] == line["error"]
            continue
        result = loaded[line["response"]]
        assert (result.selected_names, result.warnings) == (line["selected"], line["warnings"])
        assert (result.global_pvalue, result.s_hat) == (line["global_pvalue"], line["s_hat"])
    ours, theirs = (
        frame.set_index(["response", "name"]).sort_index()[["z", "estimate", "fnp_hat", "selected"]]
        for frame in (loaded.to_frame(), pd.DataFrame(written["variables"]))
    )
    pd.testing.assert_frame_equal(ours, theirs)
    assert {"gene11", "gene03"} <= set(loaded.at(0.9)["y"].selected_names)  # the guard holds
    assert cli("show", path).status == 0


def test_save_writes_what_the_name_says(small, tmp_path):
    result = fncbridge.select(*small)
    for name, read in {"r.csv": pd.read_csv, "r.xlsx": pd.read_excel}.items():
        result.save(tmp_path / name)
        assert list(read(tmp_path / name).query("selected")["name"]) == result.selected_names
    for name, start in {"r.png": b"\x89PNG", "r.html": b"<!doc", "r.out": b"{"}.items():
        result.save(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)


def test_plots_name_the_top_hit_and_the_curve_never_rises():
    x, y = sparse_problem(100, 150, [0.8, 0, 0.5, 0, 0.35])
    for method in ("posterior", "fnc"):
        result = fncbridge.select(x, y, method=method)
        assert result.plot().texts[0].get_text() == result.selected_names[0]
    assert (np.diff(result.to_frame().sort_values("rank")["fnp_hat"][:20]) > 0).any()
    assert (np.diff(result.plot_fnp().lines[0].get_ydata()) <= 0).all()


def test_help_is_grouped_and_says_method(cli):
    text = cli("select", "--help").out
    assert re.search(r"\nWhat to explain:\n  --response NAME", text)
    assert re.search(r"\nThe parts of FNC-Reg:\n  --backend NAME", text)
    said = cli("plugins").out + cli("select", "x.csv", "--response", "y", "--method", "none").err
    assert "selector" not in (text + said).lower()


@pytest.mark.parametrize("command", ["select", "screen", "compare", "simulate"])
def test_the_short_help_has_the_usual_options_and_the_long_one_all(cli, command):
    short, long = cli(command, "-h").out, cli(command, "--help").out
    assert len(short.splitlines()) <= 55
    assert ("--report" in short, "--delimiter" in short, "--delimiter" in long) == (
        True,
        False,
        True,
    )
    assert "Show all the options" in short


def test_on_a_terminal_notes_are_dim_and_a_warning_stands_by_the_result(cli, monkeypatch):
    examples = Path(fncbridge.__file__).parents[1] / "examples"
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr("fncbridge.clikit.progress_display", contextlib.nullcontext)
    said = cli(
        "select", examples / "proteins.csv", "--transpose", "--method", "differential",
        "--response-file", examples / "proteins_samples.csv", "--response", "group",
    ).err  # fmt: skip
    note, warning = said.strip().split("\n\n")
    assert note.startswith("\x1b[2mNote: ")
    assert warning.startswith("\x1b[1mWarning: The variables look like raw counts")


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_no_plot_of_a_report_stands_beside_an_empty_half(tmp_path, count):
    panels = [Panel("A line.", lambda ax: ax.plot([1, 2]))] * count
    page = Presentation(title="t", finding=["f"], frame=pd.DataFrame, json=list, panels=panels)
    page.save_report(tmp_path / "r.html")
    images = re.findall(r"base64,([^\"]+)", (tmp_path / "r.html").read_text())
    widths = [int.from_bytes(base64.b64decode(image)[16:20]) for image in images]
    assert widths == [780] * (count - count % 2) + [1560] * (count % 2)


def test_a_report_explains_only_the_words_of_the_method_that_ran(small, tmp_path):
    def words(method):
        fncbridge.select(*small, method=method).save_report(tmp_path / "r.html")
        return re.search("<dl>.*</dl>", (tmp_path / "r.html").read_text(), re.S)[0]

    fnc, differential = words("fnc"), words("differential")
    assert ("others held fixed" in fnc, "BH q" in fnc, "on its own" in fnc) == (True, False, False)
    assert ("others held fixed" in differential, "BH q" in differential) == (False, True)
