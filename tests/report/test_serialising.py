"""Our own writers of CSV and JSON, against the standard library's readers."""

import csv
import io
import json

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from fncbridge.report.serialising import csv_text, json_text

NAME = st.text("a é,;\t\"\r\n%s\\=-'", max_size=6)
ROWS = st.lists(
    st.tuples(NAME, st.floats(), st.none() | st.integers(-(2**62), 2**62), st.booleans())
)


def as_frame(rows):
    kinds = {'100% "name"': object, "x": float, "k": "Int64", "b": bool}
    return pd.DataFrame(
        {n: pd.Series([r[j] for r in rows], dtype=t) for j, (n, t) in enumerate(kinds.items())}
    )


@given(ROWS)
def test_json_gives_back_every_value(rows):
    frame = as_frame(rows)
    read = json.loads("".join(json_text({"rows": iter([frame[:1], frame[1:]])})))["rows"]
    expected = [(name, x if np.isfinite(x) else None, k, b) for name, x, k, b in rows]
    assert read == [dict(zip(frame, row, strict=True)) for row in expected]


@given(ROWS, st.sampled_from(",\t"))
def test_csv_gives_back_every_value_and_no_formula(rows, delimiter):
    text = "".join(csv_text(frame := as_frame(rows), delimiter))
    header, *read = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    assert header == list(frame)
    for cells, (name, x, k, b) in zip(read, rows, strict=True):
        risky = name.lstrip()[:1] in ("=", "-") or name[:1] in ("\t", "\r")
        assert (cells[0], cells[2], cells[3]) == (
            "'" * risky + name,
            "" if k is None else str(k),
            str(b),
        )
        np.testing.assert_equal(float(cells[1] or "nan"), x)
