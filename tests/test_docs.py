"""The README and the docs are run, so that they cannot drift from the product."""

import re
import shlex
import shutil

import pytest

from support import ROOT, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def commands(page, language, prompt=""):
    lines = "".join(blocks(page, language)).replace("\\\n", " ").splitlines()
    start = f"{prompt}fncbridge "
    return [
        shlex.split(line.removeprefix(start), comments=True)
        for line in lines
        if line.startswith(start)
    ]


def having(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@having("sh")
def test_the_commands_run(page, cli):
    assert commands(page, "sh")
    for command in commands(page, "sh"):
        ran = cli(*command)
        assert ran.status == 0, (command, ran.err)


@having("python")
def test_the_code_runs(page):
    ran = run_python("\n".join(blocks(page, "python")))
    assert ran.returncode == 0, ran.stderr


@pytest.mark.r("hdi")
def test_the_commands_that_need_hdi_run(cli, tmp_path):
    # On the first 12 predictors: hdi takes most of a minute on all of them.
    example = tmp_path / "examples" / "example.csv"
    example.write_text(
        "\n".join(",".join(row.split(",")[:13]) for row in example.read_text().split())
    )
    assert [cli(*c).status for c in commands(ROOT / "docs" / "r.md", "console", "$ ")] == [0, 0]


def test_the_readme_shows_the_real_output(cli):
    [shown] = blocks(ROOT / "README.md", "text")
    assert cli("select", "examples/example.csv", "--response", "y").out == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
