"""A method is added or taken away without touching the core, and an option is declared once."""

import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge import Flag, Guide
from fncbridge.contracts import Account, Column, Estimates, Measurements, Plot, Selection
from fncbridge.registry import registry
from fncbridge.sklearn import FNCSelector
from support import DATA

CORE = Path(fncbridge.__file__).parent
EXAMPLES = CORE.parent / "examples"


@dataclass(frozen=True)
class Spread:
    """Ranks the variables by how far each named group's mean lies from that of all."""

    group: tuple[str, ...] = ()
    keep: int = 2
    needs = (Measurements, Estimates)
    grouping, takes_subjects = "always", True

    def select(self, given, context):
        if isinstance(given, Estimates):
            return self._list(given.z, "")
        subjects = "no" if given.subjects is None else len(set(given.subjects))
        said = f"There are {subjects} subjects in the groups {', '.join(given.labels)}."
        means = {g: given.x[given.y == given.labels.index(g)].mean(axis=0) for g in self.group}
        return {g: self._list(mean - given.x.mean(axis=0), said) for g, mean in means.items()}

    def _list(self, gaps, sentence):
        return Selection(
            np.argsort(-np.abs(gaps))[: self.keep],
            columns={"gap": gaps, "belief": np.abs(gaps) / np.abs(gaps).max()},
            sentences=[sentence],
            plots=[Plot("Gaps", "gap", caption="Each variable's gap.")],
            account=Account(
                columns=[Column("gap", "mean gap")], probability="belief", noun="group"
            ),
        )


GUIDE = Guide(
    flags={
        "group": Flag("a group to set against all.", "LABEL", multiple=True, needs_data=True),
        "keep": Flag("how many to list.", "K"),
        "seed": Flag("a name that is taken.", "N"),
    },
    examples=["fncbridge select doses.csv --response dose --method spread --group 10"],
    terms={"Mean gap": "A group's mean less that of all.", "Unused": "A word that never occurs."},
)


@pytest.fixture
def doses(tmp_path, monkeypatch, plug):
    """Variable a is high at dose 10, and b at dose 2.5."""
    monkeypatch.chdir(tmp_path)
    plug(selectors={"spread": Spread}, guides={"spread": GUIDE})
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 6)), columns=list("abcdef"))
    dose = np.repeat([0, 2.5, 10], 4)
    frame = frame.assign(a=frame["a"] + 9 * (dose == 10), b=frame["b"] + 9 * (dose == 2.5))
    frame.assign(dose=dose, mouse=np.repeat(list("uvwxyz"), 2)).to_csv("doses.csv", index=False)
    return ["select", "doses.csv", "--response", "dose", "--related-by", "mouse"]


def test_a_stranger_has_its_own_flags_columns_sentences_plot_and_terms(cli, doses):
    ran = cli(*doses, "--method", "spread", "--group", "10", "--keep", 1, "--report", "r.html")
    assert re.search(r"rank +variable +mean gap\n.*\n +1 +a ", ran.out)
    assert "There are 6 subjects in the groups 0, 2.5, 10." in ran.out
    page = Path("r.html").read_text()
    assert "Each variable&#x27;s gap." in page
    assert ("less that of all" in page, "never occurs" in page) == (True, False)
    assert "--method spread --group 10 --keep 1" in page
    cli(*doses, "--keep", 1).refused("--keep does not apply", "--method spread")


def test_its_flags_and_examples_are_in_the_help_of_the_commands_that_it_serves(cli, doses):
    select, screen = (" ".join(cli(name, "--help").out.split()) for name in ("select", "screen"))
    assert "--group LABEL For the method spread: a group to set against all." in select
    assert GUIDE.examples[0] in select
    assert "a name that is taken" not in select
    assert ("--keep K" in screen, "--group" in screen) == (True, False)


def test_the_same_function_serves_screen(doses):
    found = fncbridge.screen([0.1, -4, 0.3, 2, 1], method="spread")
    assert (found.selected.tolist(), found.inclusion[3]) == ([1, 3], 0.5)


def test_several_lists_from_one_fit_are_shown_saved_and_repeated(cli, doses):
    asked = ["--method", "spread", "--group", "10", "--group", "2.5", "--keep", 1]
    assert "for 2 groups" in cli(*doses, *asked).out
    assert cli(*doses, *asked, "-o", "both.json").status == 0
    both = fncbridge.load_result("both.json")
    assert {name: each.selected_names for name, each in both.items()} == {"10": ["a"], "2.5": ["b"]}
    assert both.to_frame().columns[0] == both.summary().columns[0] == "group"
    again = eval(both.presentation().command, {"fncbridge": fncbridge})
    pd.testing.assert_frame_equal(again.to_frame(), both.to_frame())


def test_several_lists_are_refused_where_there_is_room_for_one(doses):
    frame = pd.read_csv("doses.csv")
    with pytest.raises(fncbridge.InputError, match="one at a time"):
        FNCSelector(method=Spread(("0", "10"))).fit(frame[list("abcdef")], frame["dose"])


@pytest.fixture
def core_alone():
    """Without our own two methods, as if their packages were not installed."""
    manager = registry()._manager
    ours = [
        (n, p) for n, p in manager.list_name_plugin() if n.endswith(("differential", "posterior"))
    ]
    assert len(ours) == 2
    for name, _ in ours:
        registry().unregister(name)
    yield
    for name, plugin in ours:
        registry()._add(plugin, name, registry()._packages[name])


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("select --help", 0),
        ("screen --help", 0),
        ("select spectra.csv --response sugar --draws 50", 0),
        ("select patients.csv --response grade --exclude time,status", 2),
        ("select clinic.csv --response sbp --missing keep", 2),
        ("select example.csv --response y --prior-weights example.truth.csv", 2),
        ("screen gene-tests.csv --n 50 --draws 50", 0),
        ("screen locus.tsv --min-effect 1", 2),
        ("screen locus.tsv --method bh", 2),
    ],
)
def test_without_a_plugin_nothing_points_to_it(cli, monkeypatch, request, arguments, status):
    monkeypatch.chdir(EXAMPLES)
    pointer = re.compile("posterior|differential|min-fold")
    installed = cli(*arguments.split())
    assert pointer.search(installed.out + installed.err)
    request.getfixturevalue("core_alone")
    alone = cli(*arguments.split())
    assert (alone.status, pointer.findall(alone.out + alone.err)) == (status, [])
    assert not re.search(r"\w  \w|--method [,.]|\(\)", alone.err)


def test_a_result_opens_without_its_plugin(request):
    with_it = str(fncbridge.load_result(DATA / "result-v5.json"))
    request.getfixturevalue("core_alone")
    assert str(fncbridge.load_result(DATA / "result-v5.json")) == with_it


def test_the_core_names_neither_our_plugins_nor_their_columns():
    """But for the adapter and the migration, which must know what older answers meant."""
    words = re.compile(r'posterior|differential|min.fold|much_differs|no_signal_|"inclusion"', re.I)
    knowing = [file for file in CORE.rglob("*.py") if words.search(file.read_text("utf-8"))]
    assert [file.relative_to(CORE).as_posix() for file in knowing] == ["contracts/older.py"]


def test_a_new_option_is_declared_once(tmp_path, small_csv):
    shutil.copytree(CORE, tmp_path / "fncbridge", ignore=shutil.ignore_patterns("*.nb?"))
    runs, last = tmp_path / "fncbridge" / "runs.py", "    scheduler: object = option("
    added = '    knob: int = option(1, "Turns nothing.", flag={}, recorded=True)\n'
    runs.write_text(runs.read_text("utf-8").replace(last, added + last), "utf-8")
    script = f"""
import fncbridge
from fncbridge.cli.main import main
from fncbridge.sklearn import FNCSelector
main(["select", {str(small_csv)!r}, "--response=y", "--backend=marginal", "--knob=7", "-or.json"])
print(fncbridge.load_result("r.json").presentation().command)
print(FNCSelector(knob=7), "knob: Turns nothing." in fncbridge.select.__doc__)
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert ran.stdout.splitlines()[-2].endswith("backend='marginal', knob=7)")
    assert ran.stdout.splitlines()[-1] == "FNCSelector(knob=7) True"


def test_an_unknown_keyword_names_the_function():
    with pytest.raises(TypeError, match=r"screen\(\) got an unexpected keyword argument 'backend'"):
        fncbridge.screen([1, 2, 3, 4, 5], backend="native")


def test_a_method_is_never_given_what_it_does_not_list():
    method = type("OfTables", (Spread,), {"needs": (Estimates,)})()
    x = np.random.default_rng(0).normal(size=(30, 6))
    with pytest.raises(fncbridge.InputError, match="Use it with `screen`"):
        fncbridge.select(x, x[:, 0] + x[:, 1], method=method)
