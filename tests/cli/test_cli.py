"""The command line as a whole: output, errors, files, pipes and interrupts."""

import csv
import io
import json
import os
import signal
import subprocess

import pandas as pd
import pytest

import fncbridge
from fncbridge.runtime.files import write_atomically
from support import DATA, PROGRAM, hear_ctrl_c, run_program, run_python

SYNTHETIC = ["select", DATA / "synthetic.csv", "--response", "y"]


def test_the_table_says_what_was_found_and_how_far_to_trust_it(cli, synthetic):
    result, text = fncbridge.select(*synthetic), " ".join(cli(*SYNTHETIC).out.split())
    assert f"Selected {len(result.selected)} of 200 variables" in text
    assert f"signals is {result.s_hat:.1f}, and a lower bound" in text
    assert "--min-effect" in text
    for rank, name in enumerate(result.selected_names, start=1):
        assert f" {rank} {name} " in text


def test_json_has_the_documented_keys_and_settings_that_repeat_the_run(cli):
    saved = cli(
        *SYNTHETIC, "--format", "json", "-O", "initial=scaled", "--seed", 4, "--no-guard"
    ).json
    keys = "format_version n p epsilon selected s_hat c_p threshold global_pvalue warnings settings"
    assert set(keys.split()) <= set(saved)
    keys = "name rank z estimate se ci_low ci_high pvalue pvalue_holm fnp_hat selected"
    assert set(keys.split()) <= set(saved["variables"][0])
    settings = saved["settings"]
    reading, _ = settings.pop("data"), settings.pop("versions")
    again = fncbridge.select(fncbridge.read_data(reading.pop("file"), **reading), **settings)
    assert again.z.tolist() == [variable["z"] for variable in saved["variables"]]
    assert (again.selected_names, again.c_p) == (saved["selected"], saved["c_p"])


def test_several_epsilons_in_one_run(cli, synthetic):
    result = fncbridge.select(*synthetic, guard=False)
    command = [*SYNTHETIC, "--no-guard", "--epsilon", "0.5,0.3", "--epsilon", "0.05"]
    expected = [result.at(epsilon).selected_names for epsilon in (0.5, 0.3, 0.05)]
    selections = cli(*command, "--format", "json").json["selections"]
    assert [selection["selected"] for selection in selections] == expected
    table = pd.read_csv(io.StringIO(cli(*command, "--format", "csv").out))
    assert table["name"][table["selected_0.3"]].tolist() == expected[1]
    assert f" {expected[2][-1]} " in cli(*command).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--epsilon", "1.5"], ["--epsilon", "between 0 and 1"]),
        (["--epsilon", "0.1,0"], ["--epsilon"]),
        (["--epsilon", "ten"], ["--epsilon", "'ten'"]),
        (["--response", "yy"], ["'yy'", "Did you mean 'y'"]),
        (["--exclude", "zz"], ["'zz'", "--exclude"]),
        (["--id", "zz"], ["'zz'", "--id"]),
        (["--adjust", "y"], ["both the response and a covariate"]),
        (["--draws", "0"], ["draws"]),
        (["--jobs", "many"], ["--jobs"]),
        (["--min-effect", "1", "--epsilon", "0.1,0.001"], ["--spike-draws"]),
        (["--encoding", "klingon"], ["'klingon'"]),
        (["--delimiter", "ab"], ["--delimiter"]),
        (["--plot", "out.bmp"], [".png"]),
        (["--nonsense"], ["--nonsense"]),
    ],
)
def test_bad_options_get_one_line(cli, small_csv, arguments, words):
    cli("select", small_csv, "--response", "y", *arguments).refused(*words)


def test_absent_things_get_one_line(cli, small_csv, tmp_path):
    cli("select", small_csv).refused("--response")
    cli("select", tmp_path / "nowhere.csv", "--response", "y").refused("nowhere.csv")
    cli("select", tmp_path, "--response", "y").refused("directory")
    cli("selcet").refused("'select'")


@pytest.mark.parametrize("flag", ["--output", "--plot", "--report"])
def test_a_bad_output_path_is_caught_before_the_fit(cli, small_csv, tmp_path, monkeypatch, flag):
    monkeypatch.setattr(
        "fncbridge.api.job.records_of", lambda *a, **k: pytest.fail("the fit began")
    )
    command, before = ["select", small_csv, "--response", "y", flag], small_csv.read_bytes()
    (tmp_path / "link.png").symlink_to(small_csv)
    cli(*command, tmp_path / "no" / "out.png").refused("Cannot write")
    cli(*command, tmp_path).refused("is a folder")
    cli(*command, small_csv).refused("is an input")
    cli(*command, tmp_path / "link.png").refused("is an input")
    assert small_csv.read_bytes() == before


def test_output_takes_its_format_from_its_name(cli, small_csv, tmp_path):
    ran = cli("select", small_csv, "--response", "y", "-o", tmp_path / "out.json")
    assert ran.out.startswith("Selected 3 of 12 variables")
    assert json.loads((tmp_path / "out.json").read_text())["p"] == 12


def test_a_write_that_fails_leaves_the_old_file_whole(tmp_path):
    def chunks():
        yield "new"
        raise KeyboardInterrupt

    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "out", chunks())
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_names_stay_text_in_the_terminal_and_in_csv(cli, small, tmp_path):
    names = {
        "a": "[red]x[/blue]:smile:",
        "b": "=HYPERLINK(1)",
        "c": "\x1b[2Jwipe",
        "d": "-1+1",
        "e": "@e",
    }
    small[0].rename(columns=names).assign(y=small[1]).to_csv(tmp_path / "odd.csv", index=False)
    command = ["select", tmp_path / "odd.csv", "--response", "y"]
    text = cli(*command).out
    assert names["a"] in text
    assert "\x1b" not in text
    written = {row[0] for row in csv.reader(io.StringIO(cli(*command, "--format", "csv").out))}
    assert {"'=HYPERLINK(1)", "'-1+1", "'@e", "f"} <= written
    assert names["b"] in cli(*command, "--format", "json").json["selected"]


def test_warnings_go_to_standard_error(cli, small, tmp_path):
    small[0].assign(y=small[1], flat=1).to_csv(tmp_path / "flat.csv", index=False)
    ran = cli("select", tmp_path / "flat.csv", "--response", "y", "--format", "json")
    assert ran.err == f"Warning: {ran.json['warnings'][0]}\n"


def test_help_has_examples_and_loads_nothing_heavy(cli):
    for command in [
        "select",
        "screen",
        "compare",
        "simulate",
        "reproduce",
        "validate",
        "plugins",
        "doctor",
    ]:
        assert f"fncbridge {command}" in cli(command, "--help").out.partition("Example")[2]
    code = (
        "import sys; from fncbridge.cli.main import main; main(['--help']); main(['select', '-h']);"
        "print(sorted({'numpy', 'pandas', 'scipy', 'numba', 'rpy2'} & set(sys.modules)))"
    )
    assert run_python(code).stdout.splitlines()[-1] == "[]"


def test_the_first_run_says_that_it_compiles_and_the_second_need_not(small_csv, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (
        run_program("select", small_csv, "--response", "y", env=environment) for _ in "12"
    )
    assert first.stderr.count("Compiling") == 1
    assert (second.stderr, second.stdout) == ("", first.stdout)


def test_a_closed_pipe_ends_quietly(small_csv):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PROGRAM, "select", small_csv, "--response", "y", "--backend", "marginal"]
    ran = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (0, b"")


def test_a_terminal_shows_progress_and_ctrl_c_ends_the_run(tmp_path):
    screen, terminal = pytest.importorskip("pty").openpty()
    command = [
        *PROGRAM,
        *SYNTHETIC,
        "--calibrator",
        "refit",
        "--draws",
        "10000000",
        "-o",
        tmp_path / "o",
    ]
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stderr=terminal, env=env, preexec_fn=hear_ctrl_c) as process:
        os.close(terminal)
        shown = b""
        try:
            while b"Null draws" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()
            os.close(screen)
    assert list(tmp_path.iterdir()) == []
