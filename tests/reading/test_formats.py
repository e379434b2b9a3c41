"""Spreadsheets, Parquet, NumPy's files and R's."""

import pickle
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from fncbridge import InputError, PluginError, UnavailableError, read_data
from fncbridge.contracts import Contents
from fncbridge.errors import advice_of
from fncbridge.reading import source
from fncbridge.report import GapNote, LowGapNote
from fncbridge.runtime import memory
from support import DATA


@pytest.fixture
def frame(small):
    return small[0].assign(y=small[1]).rename(index=lambda i: f"s{i}")


def check(data, frame):
    assert data.names == list("abcdefghijkl")
    np.testing.assert_array_equal(np.c_[data.x, data.y], frame)


def test_xlsx_with_a_title_a_margin_and_other_sheets(frame, tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        frame.to_excel(book, sheet_name="Data", startrow=2, startcol=1)
        book.sheets["Data"]["B1"] = "Harvest"
        pd.DataFrame({"note": ["hello"]}).to_excel(book, sheet_name="Notes")
    with pytest.raises(InputError, match=r"'Data', 'Notes'.*--sheet"):
        read_data(path, "y")
    check(read_data(path, "y", sheet="data"), frame)


def test_parquet_is_known_by_its_content(frame, tmp_path):
    frame.to_parquet(tmp_path / "misnamed.csv")
    check(read_data(tmp_path / "misnamed.csv", "y"), frame)


def test_npy_alone_and_with_a_response_file(frame, tmp_path):
    np.save(tmp_path / "all.npy", frame.to_numpy())
    np.testing.assert_array_equal(read_data(tmp_path / "all.npy", "V13").y, frame["y"])
    np.save(tmp_path / "x.npy", frame.drop(columns="y").to_numpy())
    np.save(tmp_path / "y.npy", frame["y"].to_numpy())
    data = read_data(tmp_path / "x.npy", response_file=tmp_path / "y.npy")
    np.testing.assert_array_equal(np.c_[data.x, data.y], frame)
    assert "paired by position" in data.warnings[0]


def test_npz_with_names(frame, tmp_path):
    x = frame.drop(columns="y")
    np.savez_compressed(tmp_path / "d.npz", X=x, y=frame["y"], names=np.array(list(x)), seed=3)
    data = read_data(tmp_path / "d.npz", "y")
    check(data, frame)
    assert "Left out 'seed'" in data.warnings[0]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (self.path, "w")


def test_nothing_is_ever_unpickled(tmp_path):
    trap = Trap(str(tmp_path / "sprung"))
    np.save(tmp_path / "a.npy", np.array([trap]))
    np.savez(tmp_path / "b.npz", X=np.array([trap]))
    (tmp_path / "c.pkl").write_bytes(pickle.dumps(trap))
    for name in ("a.npy", "b.npz", "c.pkl"):
        with pytest.raises(InputError, match="never opened"):
            read_data(tmp_path / name)
    assert not (tmp_path / "sprung").exists()


def test_an_r_data_frame_with_a_matrix_column_needs_no_r():
    data = read_data(DATA / "matrix-column.RData", "y")
    assert data.names == ["g1", "g2", "g3", "g4", "gène"]
    np.testing.assert_array_equal(data.x, (np.arange(1, 61) ** 2 / 8).reshape(5, 12).T)
    np.testing.assert_array_equal(data.y, np.arange(1, 13) / 2)


@pytest.mark.r
@pytest.mark.parametrize(
    "saving",
    [
        "saveRDS(d, f)",
        "saveRDS(as.matrix(d), f, compress = 'xz')",
        "saveRDS(list(x = x, y = d$y), f, version = 2, compress = FALSE)",
        "y <- d$y; g <- function() 1; save(x, y, g, file = f, compress = 'bzip2')",
        "write.csv(d, f)",
        "write.csv2(d, f)",
        "write.table(d, f)",
        "write.table(d, f, sep = '\\t', quote = FALSE, col.names = NA)",
    ],
)
def test_files_as_r_writes_them(frame, tmp_path, saving):
    frame.to_csv(tmp_path / "in.csv")
    script = f"d <- read.csv('in.csv', row.names = 1); x <- as.matrix(d[-13]); f <- 'out'; {saving}"
    (tmp_path / "save.R").write_text(script)
    subprocess.run(["Rscript", "save.R"], cwd=tmp_path, check=True)
    check(read_data(tmp_path / "out", "y"), frame)


@pytest.mark.r
def test_r_factors_sequences_and_missing_values(tmp_path):
    (tmp_path / "save.R").write_text(
        "saveRDS(data.frame(y = sqrt(1:12), n = 12:1, k = c(NA, 2:12), flag = 1:12 > 6,"
        "site = factor(rep(c(10, 20, 30), 4))), 'out')"
    )
    subprocess.run(["Rscript", "save.R"], cwd=tmp_path, check=True)
    data = read_data(tmp_path / "out", "y", adjust=["site"], missing="drop")
    assert data.x[0].tolist() == [11, 2, 0]
    # The first row that is kept has site 20, which is then the baseline.
    assert data.covariates[:3].tolist() == [[0, 0], [1, 0], [0, 1]]


def test_damaged_and_oversized_archives(frame, tmp_path, monkeypatch):
    frame.to_parquet(tmp_path / "whole")
    (tmp_path / "cut").write_bytes((tmp_path / "whole").read_bytes()[:-50])
    with pytest.raises(InputError, match="cannot be read"):
        read_data(tmp_path / "cut")
    with zipfile.ZipFile(tmp_path / "big.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("X.npy", bytes(10**8))
    monkeypatch.setattr(memory, "available", lambda: 10**8)
    with pytest.raises(UnavailableError, match="GB of memory"):
        read_data(tmp_path / "big.npz")


def test_binary_formats_have_no_limit_but_the_memory(frame, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MOST_BYTES", 100)
    monkeypatch.setattr(source, "MOST_CELLS", 20)
    frame.to_parquet(tmp_path / "d.parquet")
    np.save(tmp_path / "d.npy", frame.to_numpy())
    check(read_data(tmp_path / "d.parquet", "y"), frame)
    assert read_data(tmp_path / "d.npy").x.shape == (40, 13)
    assert read_data(DATA / "matrix-column.RData").x.shape == (12, 6)


@pytest.mark.parametrize("kind", ["dta", "sav", "xport"])
def test_stata_spss_and_sas(frame, tmp_path, kind):
    labelled = {} if kind == "xport" else {"variable_value_labels": {"site": {1: "north"}}}
    dated = frame.assign(site=1, day=pd.date_range("2020-01-01", periods=40))
    getattr(pyreadstat, f"write_{kind}")(dated, tmp_path / "data", **labelled)
    data = read_data(tmp_path / "data", "y", exclude=["site", "day"])
    np.testing.assert_allclose(np.c_[data.x, data.y], frame, rtol=1e-14)
    assert any("labelled values" in warning for warning in data.warnings) == bool(labelled)
    with pytest.raises(InputError, match=r"'day'.*holds the text '2020-01-01"):
        read_data(tmp_path / "data", "y")
    (tmp_path / "cut").write_bytes((tmp_path / "data").read_bytes()[:700])
    with pytest.raises(InputError):
        read_data(tmp_path / "cut")


def test_a_readers_answer_is_used_and_its_faults_are_its_own(frame, tmp_path, plug, caplog):
    class Marked:
        def recognises(self, source):
            return source.first_lines[0].startswith("%%marked")

        def read(self, source):
            table = source.frame(2)
            ids = list(table.iloc[:, 0])[: 3 if "badly" in source.first_lines[0] else None]
            return Contents(variables=table[list("abcdefghijkl")], ids=ids, samples=table[["y"]])

    class Broken:
        def recognises(self, source):
            raise KeyError("oops")

    plug(readers={"broken": Broken, "marked": Marked})
    (tmp_path / "d").write_text("%%marked\n" + frame.to_csv())
    check(read_data(tmp_path / "d", "y"), frame)
    assert "'broken'" in caplog.text
    (tmp_path / "d").write_text("%%marked badly\n" + frame.to_csv())
    with pytest.raises(PluginError, match=r"reader 'marked'.*3 ids for 40 samples"):
        read_data(tmp_path / "d", "y")


@pytest.mark.parametrize(
    ("note", "repeated", "cure"),
    [
        ("Blanked the zeros.", False, "drop"),
        ("Here 0 means missing.", True, "drop"),
        (GapNote("Blanked the zeros."), True, "drop"),
        (LowGapNote("Blanked the zeros."), True, "half-min"),
    ],
)
def test_an_error_about_gaps_heeds_the_readers_note(frame, tmp_path, plug, note, repeated, cure):
    class Gappy:
        def recognises(self, source):
            return True

        def read(self, source):
            return Contents(variables=frame.assign(a=frame["a"].shift()), notes=[note])

    plug(readers={"gappy": Gappy})
    (tmp_path / "d").write_text("anything")
    with pytest.raises(InputError) as caught:
        read_data(tmp_path / "d", "y")
    assert (note in str(caught.value)) == repeated
    assert advice_of(caught.value) == {"missing": cure}


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata.parser", None)
    with pytest.raises(UnavailableError, match=r'fncbridge\[formats\].* install .*"rdata>=1.0"'):
        read_data(DATA / "matrix-column.RData")
