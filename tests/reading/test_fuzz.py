"""Any damage to a valid file gives a table or a refusal, never a traceback."""

import gzip
import os
import random
from contextlib import suppress

import bed_reader
import numpy as np
import pytest

from fncbridge import InputError, UnavailableError, read_data
from fncbridge.data.variable_sets import read_sets
from fncbridge.reading.grid import Format
from fncbridge.summaries.statistics import column_as_z, require_in_range
from fncbridge.summaries.tables import read_statistics
from support import FIELD

ROUNDS = int(os.environ.get("FNCBRIDGE_FUZZ_ROUNDS", "120"))
INSERTS = [
    b"\t",
    b"\n",
    b" ",
    b",",
    b'"',
    b"#",
    b"-9",
    b"\0",
    b"\xff",
    b"NA",
    b"inf",
    b"1e999",
    b":",
]
HEADS = {
    "traw": "CHR\tSNP\t(C)M\tPOS\tCOUNTED\tALT",
    "counts": "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength",
}


def damaged(content, rng):
    for _ in range(rng.randint(1, 3)):
        # Headers are where the parsers decide, so half of the damage goes there.
        at = rng.randrange(1 + min(len(content), rng.choice([150, 10**6])))
        lines = content.split(b"\n")
        line = rng.randrange(min(len(lines), rng.choice([8, 10**6])))
        content = rng.choice(
            [
                content[:at],
                content[:at] + content[at + rng.randint(1, 40) :],
                content[:at] + rng.choice(INSERTS) + content[at + rng.randint(0, 3) :],
                content[:at] + rng.randbytes(1) + content[at + 1 :],
                b"\n".join(lines[:line] + lines[line + 1 :]),
                b"\n".join(lines[: line + 1] + lines[line:]),
            ]
        )
    return content


def survives(content, path, read):
    path.write_bytes(content)
    read()
    rng = random.Random(0)
    for _ in range(ROUNDS):
        path.write_bytes(damaged(content, rng))
        with suppress(InputError, UnavailableError):  # the latter for a size that is now absurd
            read()


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("geo_series_matrix.txt", {"response": "y"}),
        ("expr.gct", {"response_file": FIELD / "pheno.csv"}),
        ("plink_minus9.raw", {"response": "PHENOTYPE", "missing": "mean"}),
        ("xprefix_expr.csv", {"response_file": FIELD / "xprefix_pheno.csv", "transpose": True}),
        ("nested_list.RData", {"response": "y", "sheet": "X"}),
        ("integer64.rds", {"response": "y"}),
    ],
)
def test_data(file, options, tmp_path):
    content = (FIELD / file).read_bytes()
    content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    survives(content, tmp_path / "f", lambda: read_data(tmp_path / "f", **options))


@pytest.mark.parametrize("file", ["pheno.csv", "meqtl_traits.txt"])
def test_response_files(file, tmp_path):
    options = {"response_file": tmp_path / "f", "missing": "drop"}
    survives(
        (FIELD / file).read_bytes(),
        tmp_path / "f",
        lambda: read_data(FIELD / "expr.gct", "y", **options),
    )


@pytest.mark.parametrize("kind", HEADS)
def test_tables_with_positions(kind, tmp_path):
    rows = [HEADS[kind] + "".join(f"\tf_s{i}" for i in range(12))]
    rows += [f"{j}\tv{j}\t0\t{j}00\tA\t7" + "\t0\t1\t2" * 4 for j in range(1, 7)]
    survives("\n".join(rows).encode(), tmp_path / "f", lambda: read_data(tmp_path / "f"))


@pytest.mark.parametrize("text", ["a\tna\tg1\tg2\nb\tna\tg3\n", 'set,gene\n"a",g1\na,g2\nb,g3\n'])
def test_files_of_sets(text, tmp_path):
    survives(text.encode(), tmp_path / "f", lambda: read_sets(str(tmp_path / "f"), ["g1", "g2"]))


@pytest.mark.parametrize("suffix", [".bed", ".bim", ".fam"])
def test_a_plink_set(suffix, tmp_path):
    genotypes = np.random.default_rng(0).integers(0, 3, (13, 6), dtype=np.int8)
    bed_reader.to_bed(bed := tmp_path / "set.bed", genotypes, {"pheno": list(map(str, range(13)))})
    path = bed.with_suffix(suffix)
    survives(path.read_bytes(), path, lambda: read_data(bed, "PHENOTYPE", missing="mean"))


@pytest.mark.parametrize(
    "file", ["covar.glm.linear", "log10p.regenie", "tiny_p.tsv", "ssf_hashNA.tsv"]
)
def test_result_tables(file, tmp_path):
    def read():
        table, kind = read_statistics(str(tmp_path / "f"), Format(), {}, None)
        require_in_range(table, kind)
        column_as_z(table, kind)

    survives((FIELD / file).read_bytes()[:2500].rpartition(b"\n")[0], tmp_path / "f", read)
