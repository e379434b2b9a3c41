"""`--backend`, `--calibrator` and `--s-estimator` in compare and simulate, and `plugins`."""

import json

import pytest

import fncbridge
from fncbridge.registry import KINDS
from fncbridge.study import Bench


@pytest.fixture
def compare(cli, small_csv):
    return lambda flags: cli(
        "compare", small_csv, "--response", "y", "--format", "json", *flags.split()
    )


@pytest.mark.parametrize(
    ("flags", "labels"),
    [
        ("--backend marginal", "fnc:backend=marginal lasso knockoff"),
        (
            "--methods fnc:draws=50,bh --backend native,marginal --s-estimator adaptive",
            "fnc:draws=50:backend=native:s_estimator=adaptive "
            "fnc:draws=50:backend=marginal:s_estimator=adaptive "
            "bh:backend=native bh:backend=marginal",
        ),
        (
            "--methods fnc --calibrator gaussian --calibrator independent,gaussian",
            "fnc:calibrator=gaussian fnc:calibrator=independent",
        ),
        ("--methods fnc --s-estimator fixed:s=2", "fnc:s_estimator=fixed:s=2"),
        ("--methods lasso --min-effect 1 --backend marginal", "lasso spike-in:backend=marginal"),
    ],
)
def test_the_flags_are_short_for_labels(compare, flags, labels):
    def lists(ran):
        return [(row["method"], row["selected"]) for row in ran.json["methods"]]

    effect = " --min-effect 1" if "--min-effect" in flags else ""
    spelled_out = compare(f"--methods {labels.replace(' ', ',')}{effect}")
    assert [label for label, _ in lists(spelled_out)] == labels.split()
    assert lists(compare(flags)) == lists(spelled_out)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--methods lasso --backend marginal", ["--backend applies to none", "'fnc'", "'bh'"]),
        ("--methods bh --s-estimator mr", ["--s-estimator applies to none"]),
        ("--methods fnc:backend=native --backend marginal", ["twice", "fnc:backend=native"]),
        ("--methods fnc:s-estimator=mr --s-estimator adaptive", ["twice"]),
        ("--calibrator nonesuch", ["Unknown calibrator 'nonesuch'"]),
        ("--backend marginal:s=2 --s-estimator fixed", ["no option 's'; it takes none"]),
        ("--s-estimator fixed:s=2:robust=true", ["no option 'robust'; it takes 's'"]),
        ("--backend ,", ["Unknown backend ''"]),
    ],
)
def test_a_flag_that_cannot_take_effect_is_refused(cli, compare, flags, words):
    compare(flags).refused(*words)
    cli("simulate", *flags.split()).refused(*words)


def test_a_study_journals_the_parts_and_resumes_only_with_them(cli, tmp_path):
    rows = tmp_path / "rows.jsonl"
    study = [
        *[
            "simulate",
            "--n",
            "40",
            "--p",
            "12",
            "--s",
            "2",
            "--replications",
            "2",
            "--jobs",
            "1",
            "--rows",
        ],
        rows,
    ]
    assert cli(*study, "--backend", "native,marginal").status == 0
    labels = json.loads(rows.read_text().splitlines()[0])["study"]["methods"]
    assert labels == ["fnc:backend=native", "fnc:backend=marginal"]
    assert cli(*study, "--methods", ",".join(labels)).status == 0
    assert cli(*study, "--backend", "marginal").status == 2


def test_plugins_shows_methods_and_their_parts_and_the_rest_on_request(cli):
    def kinds(text):
        return [line.split()[0] for line in text.splitlines() if line.endswith(" description")]

    brief, main = cli("plugins").out, ["method", "backend", "calibrator", "s-estimator"]
    assert kinds(brief) == main
    assert "fncbridge plugins --all" in brief.splitlines()[-1]
    assert kinds(cli("plugins", "--all").out) == [*main, "reader", "program", "command"]
    parts = cli("plugins", "--format", "json").json["parts"]
    assert list(dict.fromkeys(part["kind"].replace("-", "_") for part in parts)) == list(KINDS)
    assert len(cli("plugins", "--format", "csv").out.splitlines()) == len(parts) + 1


def test_an_option_in_a_label_may_name_its_part(small):
    label = "fnc:s_estimator=fixed:s-estimator.s=2:guard=no"
    [outcome] = Bench(*small).run(label)
    expected = fncbridge.select(
        *small, s_estimator="fixed", s_estimator_options={"s": 2}, guard=False
    )
    assert outcome.selected.tolist() == expected.selected.tolist() != []


def test_validate_gives_options_to_the_backend(cli):
    cli("validate", "--backend", "marginal", "-O", "k=3").refused("Unknown option 'k'", "marginal")


def test_a_bench_takes_the_groups_that_select_takes(small):
    x, groups = small[0], ["a", "b", "c", "d"] * 10
    x = x.assign(e=x["e"] + [9, 0, 0, 0] * 10)
    [outcome] = Bench(x, groups, methods="differential").run("differential")
    expected = fncbridge.select(x, groups, method="differential")
    assert outcome.selected.tolist() == expected.selected.tolist()
    assert expected.selected_names[0] == "e"
