"""Every option of `screen` is used or remarked on, and is in the call that repeats the run."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import fncbridge
from fncbridge.contracts import Selection
from fncbridge.fnc.s_estimators import Adaptive
from fncbridge_posterior.method import Posterior
from support import FIELD

TABLE, PANEL = FIELD / "region.glm.linear", FIELD / "region.bed"
REGION = ["--region", "1:100000-140000"]
MAPPED = ["--method", "posterior", "--ld", PANEL]
RNG = np.random.default_rng(0)
GENOTYPES = RNG.standard_normal((200, 40))
Z = RNG.standard_normal(40) + 6 * (np.arange(40) % 20 == 3)


def assert_repeats(result, **arrays):
    again = eval(result.presentation().command, {"fncbridge": fncbridge, **arrays})
    pd.testing.assert_frame_equal(again.to_frame(), result.to_frame())
    assert (again.c_p, again.details) == (result.c_p, result.details)
    return again


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table, rng = pd.read_csv(TABLE, sep="\t"), np.random.default_rng(1)
    np.save("null.npy", rng.random((1100, len(table))))
    table[["ID", "SE"]].to_csv("weights.csv", index=False)
    odd = table.assign(P=table["P"].mask(table.index == 4), label="m" + table["ID"])
    text = odd.to_csv(sep=";", decimal=",", index=False)
    (tmp_path / "it's odd.csv").write_text(f"a title\n{text}")


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    "arguments",
    [
        [TABLE],
        [TABLE, *REGION, "--epsilon", 0.3, "--seed", 3, "--no-guard", "--alpha", 0.2],
        [TABLE, "--beta", "BETA", "--se", "SE", "--sided", "less"],
        [TABLE, "--z", "T_STAT", "--s-estimator", "fixed", "-O", "s=3", "--draws", 50],
        [FIELD / "proteins_long.csv", "--where", "term=treated"],
        ["it's odd.csv", "--skip-rows", 1, "--decimal", ",", "--missing", "drop", "--id", "label"],
        [TABLE, "--null", "null.npy"],
        [TABLE, "--null", "null.npy", "--draws", 1000, *REGION],
        [TABLE, "--ld", PANEL, *REGION],
        [TABLE, *MAPPED, *REGION, "--prior-weights", "weights.csv", "--ld-samples", "own"],
        [TABLE, *MAPPED, "--n", 500, "--min-effect", 0.1, "-O", "sweeps=300", "-O", "epsilon=0.3"],
    ],
)
def test_the_call_of_a_command_gives_the_same_result(cli, arguments):
    assert cli("screen", *arguments, "-o", "result.json").status == 0
    result = fncbridge.load_result("result.json")
    assert assert_repeats(result).warnings == result.warnings


@pytest.mark.parametrize(
    ("statistics", "options"),
    [
        (np.r_[Z, np.nan], {"missing": "drop", "sided": "greater"}),
        (norm.sf(Z), {"kind": "p", "names": [f"g{j}" for j in range(40)]}),
        (Z, {"null": RNG.standard_normal((1200, 40)), "draws": 1000}),
        (Z, {"ld": GENOTYPES, "s_estimator": Adaptive()}),
        (Z, {"ld": GENOTYPES, "method": "posterior", "prior_weights": np.arange(40) + 1}),
        (Z, {"ld": np.eye(40), "ld_samples": 900, "method": Posterior(sweeps=200), "n": 900}),
    ],
)
def test_the_call_on_arrays_gives_the_same_result(statistics, options):
    assert_repeats(fncbridge.screen(statistics, **options), statistics=statistics, **options)


@pytest.mark.parametrize("columns", [None, {"beta": "BETA", "se": "SE"}])
def test_the_call_of_a_saved_result_that_records_only_the_column_used(tmp_path, columns):
    fncbridge.screen(TABLE, columns=columns, region=REGION[1]).save(path := tmp_path / "r.json")
    document = json.loads(path.read_text())
    del document["settings"]["data"]["named"]
    path.write_text(json.dumps(document))
    assert_repeats(fncbridge.load_result(path))


def test_null_draws_of_the_whole_table_serve_a_region():
    table = pd.read_csv(TABLE, sep="\t")
    null = np.random.default_rng(0).standard_normal((50, len(table)))
    inside = table["POS"].between(120_000, 160_000).to_numpy()
    found = fncbridge.screen(TABLE, columns={"z": "T_STAT"}, region="1:120000-160000", null=null)
    assert found.c_p == fncbridge.screen(table["T_STAT"][inside], null=null[:, inside]).c_p


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("useful", "idle"),
    [
        ([], ["--n", 400]),
        ([], ["--ld-samples", "own"]),
        (["--ld", PANEL], ["--ld-samples", 400]),
        (["--ld", PANEL], ["--calibrator", "independent"]),
        (["--null", "null.npy"], ["--seed", 1]),
        (MAPPED, ["--calibrator", "gaussian"]),
        (MAPPED, ["--s-estimator", "mr"]),
        (MAPPED, ["--draws", 1000]),
        (MAPPED, ["--guard"]),
    ],
)
def test_an_option_that_changes_nothing_is_remarked_on(cli, useful, idle):
    plain = cli("screen", TABLE, *useful, "--format", "json").json
    found = cli("screen", TABLE, *useful, *idle, "--format", "json").json
    assert found["variables"] == plain["variables"]
    assert "no effect" not in " ".join(plain["warnings"])
    [remark] = set(found["warnings"]) - set(plain["warnings"])
    assert remark.startswith(f"{idle[0]} ")


@pytest.mark.parametrize(
    ("name", "value", "method"),
    [
        ("n", 99, "fnc"),
        ("effect_unit", "raw", "fnc"),
        ("effect_unit", "raw", "posterior"),
        ("draws", 1000, "posterior"),
        ("calibrator", "gaussian", "posterior"),
    ],
)
def test_python_remarks_too(name, value, method):
    with pytest.warns(fncbridge.FncWarning, match=f"{name}= in Python. had no effect"):
        fncbridge.screen(Z, ld=GENOTYPES, method=method, **{name: value})


def test_epsilon_is_remarked_on_for_a_method_with_one_list():
    class Strongest:
        select = None

        def select_summary(self, summary, context):
            return Selection(np.argsort(-summary.z)[:1])

    result = fncbridge.screen(Z, 0.3, ld=GENOTYPES, method=Strongest())
    assert result.warnings[-1].startswith("--epsilon ")


def test_an_epsilon_among_the_methods_options_is_the_results():
    options = {"ld": GENOTYPES, "method": "posterior", "method_options": {"epsilon": 0.6}}
    assert fncbridge.screen(Z, **options).epsilon == 0.6


@pytest.mark.parametrize(
    ("statistics", "options", "message"),
    [
        (Z, {"where": {"a": "b"}}, "for a file"),
        (Z, {"ld": GENOTYPES, "ld_samples": 0, "method": "posterior"}, "at least 10"),
        (Z, {"ld": GENOTYPES, "calibrator_options": {"a": 1}}, "takes no options"),
        (TABLE, {"kind": "p"}, "columns="),
        (TABLE, {"columns": {"pvalue": "P"}}, "'log10p'"),
        (TABLE, {"file_format": {"sep": ","}}, "'delimiter'"),
    ],
)
def test_what_cannot_be_meant_is_refused(statistics, options, message):
    with pytest.raises(fncbridge.InputError, match=message):
        fncbridge.screen(statistics, **options)


def test_where_takes_one_value_for_a_column(cli):
    cli("screen", TABLE, "--where", "A1=A", "--where", "A1=G").refused("twice")


@pytest.mark.parametrize(
    ("ending", "write", "idle"),
    [
        ("csv", pd.DataFrame.to_csv, ["--sheet"]),
        ("xlsx", pd.DataFrame.to_excel, ["--delimiter"]),
        ("parquet", pd.DataFrame.to_parquet, ["--delimiter", "--header", "--sheet"]),
    ],
)
def test_what_a_kind_of_file_has_no_use_for_is_remarked_on(tmp_path, ending, write, idle):
    write(pd.DataFrame({"z": Z}), path := tmp_path / f"z.{ending}", index=False)
    result = fncbridge.screen(
        path, file_format={"delimiter": ",", "header": True, "sheet": "Sheet1"}
    )
    assert [each.split()[0] for each in result.warnings if "no effect" in each] == idle
