"""The reference, as Sphinx builds it, has every public name and every option."""

import contextlib
import importlib
import inspect
import os
import re
import subprocess
import sys
import xml.etree.ElementTree as ET

import click
import pytest

import fncbridge
from fncbridge import hookspecs
from fncbridge.registry import KINDS, registry
from fncbridge.runtime.options import defaults
from support import ROOT, sparse_problem
from test_public_surface import MODULES, members

pytest.importorskip("sphinx")


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """The pages of the reference alone, each as a tree. `make docs` judges the warnings."""
    base = tmp_path_factory.getbasetemp()
    built = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "reference"
    if not built.exists():  # else another worker has built them
        own = tmp_path_factory.mktemp("building")
        alone = ["-D", "include_patterns=reference/*", "-D", "root_doc=reference/python"]
        command = [sys.executable, "-m", "sphinx", "-q", "-b", "xml", *alone, ROOT / "docs", own]
        ran = subprocess.run(command, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        with contextlib.suppress(OSError):  # if one finished meanwhile, its pages serve
            own.rename(built)
    return {page.stem: ET.parse(page).getroot() for page in built.glob("reference/*.xml")}


@pytest.fixture(scope="module")
def entries(pages):
    """What is said of each Python name."""
    return {
        name: entry.find("desc_content")
        for page in pages.values()
        for entry in page.iter("desc")
        for name in entry.find("desc_signature").get("ids").split()
    }


def words(node):
    return " ".join("".join(node.itertext()).split())


def section(parent, title):
    [found] = [each for each in parent.iter("section") if words(each.find("title")) == title]
    return found


def public_things():
    for name in MODULES:
        module = importlib.import_module(name)
        yield from ((f"{name}.{member}", getattr(module, member)) for member in module.__all__)


def test_every_public_name_is_explained(entries):
    hooks = [f"fncbridge.hookspecs.{name}" for name in dir(hookspecs) if "fncbridge_" in name]
    names = [*dict(public_things()), *hooks]
    assert [name for name in names if name not in entries] == []
    assert [name for name in names if entries[name].find("paragraph") is None] == []


def test_every_attribute_and_method_is_listed(entries):
    things = dict(public_things())
    # Its attributes are its arguments, which the class lists.
    settings = {f"fncbridge.sklearn.FNCSelector.{name}" for name in defaults(fncbridge.select)}
    its_own = ("random_state", "n_jobs", "predictor_transform", "min_features")
    settings |= {f"fncbridge.sklearn.FNCSelector.{name}" for name in its_own}
    names = {key for name in things for key, _ in members(name, things[name]) if "(" not in key}
    assert sorted(names - settings - entries.keys()) == []


def test_all_of_a_result_is_explained(entries):
    result = fncbridge.select(*sparse_problem(30, 10, [2]), backend="marginal")
    names = [f"fncbridge.Result.{name}" for name in dir(result) if not name.startswith("_")]
    assert [name for name in names if name not in entries or not words(entries[name])] == []


@pytest.mark.parametrize("name", ["select", "select_many", "screen", "read_data", "read_responses"])
def test_every_keyword_is_explained(entries, name):
    explained = {words(each) for each in entries[f"fncbridge.{name}"].iter("literal_strong")}
    assert explained == set(inspect.signature(getattr(fncbridge, name)).parameters)


def test_every_option_of_every_command_is_listed(pages):
    for name, offer in registry().offers("command").items():
        terms = " ".join(map(words, section(pages["commands"], name).iter("term")))
        options = [each for each in offer.factory.params if isinstance(each, click.Option)]
        flags = {flag for option in options for flag in (*option.opts, *option.secondary_opts)}
        assert flags <= set(re.findall(r"-[\w-]+", terms)), name


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "command"])
def test_every_part_is_listed_with_its_options(pages, kind):
    title = "Methods" if kind == "selector" else f"{kind.replace('_', '-').capitalize()}s"
    listed = section(pages["methods"], title)
    for name, offer in registry().offers(kind).items():
        assert name in map(words, [*listed.iter("title"), *listed.iter("term")])
        for option in defaults(offer.factory):
            named = (
                words(code).partition("=")[0] for code in section(listed, name).iter("literal")
            )
            assert option in named, name
