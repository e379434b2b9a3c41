"""Every kind of doubt that the source can raise has a section in the manual, which shows it."""

import ast
import re

import pytest

from manual import examples
from support import ROOT

TEXT = (ROOT / "docs" / "doubts.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^## `(\w+)`\n(.*?)(?=^## |\Z)", TEXT, re.DOTALL | re.MULTILINE))


def kinds_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "Doubt":
            given = node.args[:1] + [each.value for each in node.keywords if each.arg == "kind"]
            # A saved doubt is rebuilt from its fields, and brings no new kind.
            yield from map(ast.literal_eval, given)


SOURCES = [path for folder in ("fncbridge", "plugins") for path in (ROOT / folder).rglob("*.py")]
RAISED = {path: set(kinds_in(path)) for path in SOURCES if b"Doubt(" in path.read_bytes()}
OF_PLANS = {
    kind
    for path in RAISED
    if "study" in path.parts[-2:] or "rehears" in path.name
    for kind in RAISED[path]
}
KINDS = sorted(set().union(*RAISED.values()) - OF_PLANS)


def test_the_doubts_of_a_plan_are_on_its_own_page():
    page = (ROOT / "docs" / "planning.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `([\w-]+)` \|", page, re.MULTILINE)) == OF_PLANS != set()


def test_the_sections_are_those_of_the_doubts_in_the_source():
    assert sorted(SECTIONS) == KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_the_table_links_to_each_section(kind):
    assert f"[`{kind}`](#{kind})" in TEXT


@pytest.mark.parametrize("kind", KINDS)
def test_a_section_shows_the_doubt_and_its_cure_or_links_to_the_cure(kind, tmp_path):
    section = tmp_path / "section.md"
    section.write_text(SECTIONS[kind], encoding="utf-8")
    raised, *others = examples(section, "sh")
    assert "Doubt:" in raised.shown

    for page in re.findall(r"\]\(([\w-]+\.md)", SECTIONS[kind]):
        others += examples(ROOT / "docs" / page, "sh")
    [(_, data, *_)] = raised.commands()
    cured = [each for each in others if data in each.code]
    assert cured
    assert all(each.shown and "Doubt:" not in each.shown for each in cured)
