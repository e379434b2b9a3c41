"""What real machines do: other BLAS builds, control groups, full disks and odd files."""

import os
import subprocess
import sys
import threading
import tracemalloc
from types import SimpleNamespace

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import fncbridge
from fncbridge import InputError, UnavailableError
from fncbridge.fnc.backends import debiasing
from fncbridge.preparing import columns
from fncbridge.reading import grid
from fncbridge.runtime import blas, memory
from fncbridge.runtime.context import running
from fncbridge.runtime.files import check_writable, write_atomically
from fncbridge.study import journal
from support import PROGRAM, run_program, run_python, sparse_problem

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX")


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_overlapping_runs_in_any_threads_hold_blas_to_one_and_put_it_back():
    with running():
        pass
    entered, first_left, seen = threading.Barrier(2), threading.Event(), []

    def second():
        with running():
            entered.wait()
            first_left.wait()
            seen.append(blas_threads())

    with threadpool_limits(2, "blas"):
        before, thread = blas_threads(), threading.Thread(target=second)
        with running():
            thread.start()
            entered.wait()
        first_left.set()
        thread.join()
        assert (seen, blas_threads()) == ([{1}], before)
        thread = threading.Thread(target=second)
        thread.start()
        entered.wait()
        thread.join()
        assert (seen[1], blas_threads()) == ({1}, before)


def test_a_limit_for_each_thread_is_set_in_our_pool_too(monkeypatch):
    class Mkl(threading.local):
        internal_api, num_threads = "mkl", 8

        def set_num_threads(self, count):
            self.num_threads = count

    mkl = Mkl()
    monkeypatch.setattr(blas, "_libraries", lambda: [mkl])
    with running(jobs=3) as context:
        assert {mkl.num_threads, *context.map(lambda _: mkl.num_threads, range(9))} == {1}
    assert mkl.num_threads == 8


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
@pytest.mark.parametrize(
    ("own", "limit", "stat"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max", "anon 2000000000\nfile 900000000"),
        ("5:cpu:/x\n4:memory:/a/b", "memory/a/memory.limit_in_bytes", "total_rss 2000000000"),
    ],
    ids=["version 2", "version 1"],
)
def test_the_limit_of_a_group_above_us_counts(tmp_path, monkeypatch, own, limit, stat):
    (tmp_path / "own").write_text(own)
    (tmp_path / limit).parent.mkdir(parents=True)
    (tmp_path / limit).write_text("2300000000\n")
    (tmp_path / limit).with_name("memory.stat").write_text(stat)
    (tmp_path / "memory.max").write_text("max\n")
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    assert memory.available() == 300_000_000


def test_a_refusal_shows_two_different_numbers(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2_290_000_000)
    with pytest.raises(UnavailableError, match=r"2\.31 GB.*2\.29 GB"):
        memory.require_memory(2_310_000_000, "A job", "Do less")


def test_a_text_file_too_large_is_refused_before_it_is_parsed(small_csv, monkeypatch):
    monkeypatch.setattr(memory, "_ALWAYS_AFFORDABLE", 0)
    monkeypatch.setattr(memory, "available", lambda: small_csv.stat().st_size + 1)
    monkeypatch.setattr(grid, "_Builder", None)
    with pytest.raises(UnavailableError):
        fncbridge.read_data(small_csv)


@pytest.mark.parametrize(("n", "p"), [(20_000, 30), (300, 600), (100, 6000)])
def test_the_estimate_of_memory_is_near_the_real_use(n, p, monkeypatch):
    x, y = sparse_problem(n, p, [1, 1])
    fncbridge.select(x[:30], y[:30], draws=20)
    asked = []
    for module in (columns, debiasing):
        monkeypatch.setattr(module, "require_memory", lambda size, *_: asked.append(size))
    tracemalloc.start()
    fncbridge.select(x, y, jobs=2)
    used = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.8 * used < sum(asked) < 2.5 * used


KERNEL = """
import logging; logging.basicConfig()
from fncbridge.lasso import kernel

@kernel
def double(x):
    return 2 * x

print(double(21))
"""


@pytest.fixture
def run_kernel(tmp_path):
    (tmp_path / "own.py").write_text(KERNEL)

    def run(before=""):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        ran = run_python(f"{before}\nimport own", cwd=tmp_path, env=environment)
        assert ran.stdout == "42\n", ran.stderr
        return ran.stderr

    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_cache_is_made_again(run_kernel, tmp_path, suffix):
    run_kernel()
    [file] = (tmp_path / "cache").rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert "Compiling" in run_kernel()
    assert run_kernel() == ""


CALLER = """
import logging; logging.basicConfig()
import middle
from fncbridge.lasso import kernel

@kernel
def outer(x):
    return middle.relay(x)

print(outer(21))
"""
MIDDLE = """
from fncbridge.lasso import subroutine
from inner import scaled

@subroutine
def relay(x):
    return scaled(x)
"""
INNER = """
from fncbridge.lasso import subroutine
from numbers_used import FACTOR

@subroutine
def scaled(x):
    return FACTOR * x
"""


def test_the_cache_follows_every_file_that_a_kernel_is_made_from(tmp_path):
    def after_writing(**files):
        for name, text in files.items():
            (tmp_path / f"{name}.py").write_text(text)
        settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        ran = run_python("import caller", cwd=tmp_path, env=os.environ | settings)
        return ran.stdout.strip(), "Compiling" in ran.stderr

    first = after_writing(caller=CALLER, middle=MIDDLE, inner=INNER, numbers_used="FACTOR = 2")
    assert (first, after_writing()) == (("42", True), ("42", False))
    assert after_writing(inner=INNER.replace("*", "+")) == ("23", True)
    assert after_writing(numbers_used="FACTOR = 3") == ("24", True)


NO_ROOM = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))"


@posix_only
def test_a_full_disk_costs_only_the_cache(run_kernel):
    said = run_kernel(NO_ROOM)
    assert "cannot be saved" in said
    assert "kept for later" not in said


@posix_only
def test_a_full_disk_under_rows_is_one_line_and_the_study_resumes(tmp_path):
    study = ["simulate", "--n", "30", "--p", "10", "--s", "2", "--replications", "3", "--jobs", "1"]
    study += ["--methods", "fnc:backend=marginal", "--rows", str(tmp_path / "rows")]
    ran = run_python(f"{NO_ROOM}\nimport sys; sys.argv[1:] = {study}\nimport fncbridge.__main__")
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert "has room" in ran.stderr
    assert "Means over 3 " in run_program(*study).stdout


@posix_only
def test_dev_stdout_adds_to_the_file_that_output_goes_to(tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    with (tmp_path / "log").open("a") as log:
        subprocess.run([*PROGRAM, "doctor", "-o", "/dev/stdout"], stdout=log, check=True)
    assert (tmp_path / "log").read_text().startswith("earlier\nfncbridge ")


@posix_only
@pytest.mark.parametrize(("closed", "data"), [(1, "d.csv"), (0, "-")])
def test_a_closed_standard_stream(closed, data):
    ran = run_program("select", data, "--response", "y", preexec_fn=lambda: os.close(closed))
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert "is closed" in ran.stderr


@posix_only
def test_links_in_a_circle(tmp_path, cli, small_csv):
    (tmp_path / "loop").symlink_to("loop")
    for path in (tmp_path / "loop", tmp_path / "loop" / "inside"):
        cli("select", small_csv, "--response", "y", "-o", path).refused("Cannot write")
        cli("select", path, "--response", "y").refused("Cannot read")


def test_a_writable_file_in_a_folder_that_is_not(tmp_path, monkeypatch):
    def refuse(*_, **__):  # permissions would not stop root, who runs CI
        raise PermissionError(13, "Permission denied")

    (tmp_path / "out").write_text("a long earlier result")
    monkeypatch.setattr("pathlib.Path.touch", refuse)
    check_writable([tmp_path / "out"])
    write_atomically(tmp_path / "out", ["new"])
    assert (tmp_path / "out").read_text() == "new"
    with pytest.raises(InputError, match="Permission denied"):
        check_writable([tmp_path / "other"])


def test_the_study_file_is_locked_on_windows_too(tmp_path, monkeypatch):
    held = []

    def locking(descriptor, mode, length):
        if held:
            raise PermissionError
        held.append(descriptor)

    monkeypatch.setattr(journal, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    with (
        journal.resume(tmp_path / "rows", {}, {}),
        pytest.raises(InputError, match="Another run"),
        journal.resume(tmp_path / "rows", {}, {}),
    ):
        pass
    assert (tmp_path / "rows").read_text().startswith('{"format_version"')
