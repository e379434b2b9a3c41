"""The README and the docs are run, so that they cannot drift from the product."""

import re
import shutil
import sys
from pathlib import Path

import pytest

from fncbridge_posterior import chains
from manual import examples, first_not_printed, run
from sampled import first_not_sampled
from support import ROOT, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
R_PAGE = ROOT / "docs" / "r.md"


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def chains_started(monkeypatch):
    """Notes the chains that start, and sends them down another path, as another processor may.

    A page that pins a sampled figure then fails at once, and not only on somebody else's machine.
    """
    started, start = [], chains.start

    def start_elsewhere(data, prior, chances, count, rng):
        started.append(start(data, prior, chances, count, *rng.spawn(1)))
        return started[-1]

    monkeypatch.setattr(chains, "start", start_elsewhere)
    return started


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if examples(p, "sh") or examples(p, "python")],
    ids=name_of,
)
def test_the_examples_run_and_print_what_is_shown(page, cli, chains_started):
    for example in examples(page, "sh"):
        assert example.commands(), example.code
        chains_started.clear()
        runs = [cli(*command) for command in example.commands()]
        printed = "".join(ran.err + ran.out for ran in runs)
        assert max(ran.status for ran in runs) == (2 if example.fails else 0), printed
        first_missing = first_not_sampled if chains_started else first_not_printed
        assert first_missing(example.shown, printed) is None, printed
    if snippets := examples(page, "python"):
        ran = run_python("\n".join(snippet.code for snippet in snippets))
        assert ran.returncode == 0, ran.stderr
        shown = "...\n".join(snippet.shown for snippet in snippets)
        assert first_not_printed(shown, ran.stdout) is None, ran.stdout


@pytest.mark.parametrize(
    ("shown", "agrees"),
    [
        ("Kept 12 of\n40.\n...\nx7 0.52 3e-05", True),
        ("x7 0.53 4e-05", True),
        ("x7 0.54 3e-05", False),
        ("x7 0.52 3e-06", False),
        ("Kept 13 of 40.", False),
        ("Kept 12 of 40. x7", False),
        ("x7\n...\nKept", False),
    ],
)
def test_shown_output_must_be_the_real_one(shown, agrees):
    printed = "Kept 12 of 40.\nx1  0.91  1e-09\nx7  0.52  3e-05\n"
    assert (first_not_printed(shown, printed) is None) == agrees


@pytest.mark.r("hdi")
def test_the_commands_that_need_hdi_run(cli, tmp_path):
    # On the first 12 predictors: hdi takes most of a minute on all of them.
    example = tmp_path / "examples" / "example.csv"
    example.write_text(
        "\n".join(",".join(row.split(",")[:13]) for row in example.read_text().split())
    )
    commands = [command for each in examples(R_PAGE, "console") for command in each.commands("$ ")]
    assert {cli(*command).status for command in commands} == {0}


@pytest.mark.r("reticulate")
def test_fncbridge_can_be_called_from_r(cli):
    [script] = (each.code for each in examples(R_PAGE, "r"))
    Path("script.R").write_text(f'{script}\ncat("\\n", result$selected_names, table$z[1], "\\n")')
    *names, z = (
        run(["Rscript", "script.R"], RETICULATE_PYTHON=sys.executable).splitlines()[-1].split()
    )
    expected = cli("select", "examples/example.csv", "--response", "y", "--format", "json").json
    assert names == expected["selected"]
    assert float(z) == pytest.approx(expected["variables"][0]["z"], rel=1e-5)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
