import re
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fncbridge import InputError
from fncbridge_differential.contrasts import parse_contrasts

ABC = ["a", "b", "c"]
CROSSED = ["wt:0", "wt:30", "mut:0", "mut:30"]


def one(text, labels):
    (contrast,) = parse_contrasts([text], labels, "group")
    return contrast


@pytest.mark.parametrize(
    ("text", "labels", "weights"),
    [
        ("b-a", ABC, [-1, 1, 0]),
        ("(a + b)/2 - c", ABC, [0.5, 0.5, -1]),
        ("-(a - b*1e-1*10)", ABC, [-1, 1, 0]),
        ("1/4*a + .75*b - c", ABC, [0.25, 0.75, -1]),
        ("(mut:30 - mut:0) - (wt:30 - wt:0)", CROSSED, [1, -1, -1, 1]),
        ("30 - 0", ["0", "30", "60"], [-1, 1, 0]),
        ("2*30 - 0 - 60", ["0", "30", "60"], [-1, 2, -1]),
        ("(1 + 2)/2 - 3", ["1", "2", "3"], [0.5, 0.5, -1]),
        ("2*'3' - 1 - 2", ["1", "2", "3"], [-1, -1, 2]),
        ("knock-out - wild type", ["wild type", "knock-out"], [-1, 1]),
        ("CD4+ - CD4-", ["CD4-", "CD4+"], [-1, 1]),
        ("-/- - +/+", ["+/+", "-/-"], [-1, 1]),
        ("drug (high) - drug", ["drug", "drug (high)"], [-1, 1]),
        ("a - b", ["a", "b", "a-b"], [1, -1, 0]),
        ('`a-b` - "b"', ["a", "b", "a-b"], [0, -1, 1]),
        ("Crohn's - '5'' end'", ["5' end", "Crohn's"], [-1, 1]),
        ("dose=1 - dose=0", ["dose=0", "dose=1"], [-1, 1]),
    ],
)
def test_weights(text, labels, weights):
    contrast = one(text, labels)
    assert (contrast.name, list(contrast.weights)) == (text, weights)


def test_an_accent_may_be_typed_in_either_form():
    assert list(one("trate\u0301 - a", ["a", "trat\u00e9"]).weights) == [-1, 1]


def test_a_contrast_may_be_named():
    assert one(" early = mut:30 - mut:0", CROSSED).name == "early"
    assert one("high = dose=1 - dose=0", ["dose=0", "dose=1"]).name == "high"


@pytest.mark.parametrize(
    ("text", "direction", "question"),
    [
        ("-a + b", "in 'b' against 'a'", "differ between 'a' and 'b'"),
        (
            "c - (a + b)/2",
            "in 'c' against the mean of 'a' and 'b'",
            "differ between the mean of 'a' and 'b', and 'c'",
        ),
        (
            "(a - b) - (c - d)",
            "in the change from 'b' to 'a' against that from 'd' to 'c'",
            "differ between the change from 'd' to 'c' and that from 'b' to 'a'",
        ),
        (
            "(a - b) + (c - d)",
            "by the sign of 'a' - 'b' + 'c' - 'd'",
            "differ in the contrast 'a' - 'b' + 'c' - 'd'",
        ),
        (
            "(a - b)/3",
            "by the sign of 1/3*'a' - 1/3*'b'",
            "differ in the contrast 1/3*'a' - 1/3*'b'",
        ),
    ],
)
def test_words(text, direction, question):
    contrast = one(text, [*ABC, "d"])
    assert (contrast.direction, contrast.question) == (direction, question)


@pytest.mark.parametrize(
    ("text", "labels", "said"),
    [
        ("Mut:3 - wt:0", CROSSED, "'Mut:3', which is not a group.*'wt:30'.*nearest is 'mut:30'"),
        ("30:mut - 30:wt", CROSSED, "nearest is 'mut:30'"),
        ("mut - wt", CROSSED, "a part of 'mut:0', 'mut:30'.*: name whole groups"),
        ("b - a, c - a", ABC, r"'c'\. For several contrasts, give --contrast once for each\.$"),
        ("group_b_vs_a", ABC, "labels alone, as in \"'b' - 'a'\""),
        ("knock-out - wt", ["knock-out", "wild"], "names 'wt'"),
        ("45 - 0", ["0", "30"], "no group '45'. The groups are '0', '30'"),
        ("a - b - 1", ABC, "constant term 1"),
        ("2a - b - c", ABC, r"write 2\*'a'"),
        ("b vs a", ABC, "write \"'b' - 'a'\""),
        ("b\u2212a", ABC, "write \"'b' - 'a'\""),
        ("3*1 - 3*2", ["1", "2", "3"], r"can be read as \"3\*'1' - 3\*'2'\" or"),
        ("2(a - b)", ABC, "after '2'"),
        ("a*b", ABC, "multiplies 'a' by 'b'"),
        ("a/b", ABC, "subtract"),
        ("(a - b)/0", ABC, "divides by zero"),
        ("a - a", ABC, "weight of zero"),
        ("a + b - c", ABC, r"sum to 1 .*\('a' \+ 'b'\)/2 - 'c'"),
        ("a", ABC, "test a level"),
        ("3 - 2", ABC, "only a number"),
        ("", ABC, "ends where"),
        ("(a - b", ABC, "does not close"),
        ("a - b)", ABC, "did not open"),
        ("a - 'b", ABC, "opens a quote"),
        ("1e99*1e99*1e99*1e99*(a - b)", ABC, "too large"),
        ("__import__('os').getcwd()", ABC, "not a group"),
        pytest.param("(" * 3000 + "a - b" + ")" * 3000, ABC, "nested", id="parentheses"),
        pytest.param("-" * 3000 + "a - b", ABC, "nested", id="signs"),
        pytest.param("a-b-" * 500 + "x", ["a", "b", "a-b"], "many ways", id="splits"),
        pytest.param("2*3 - " * 30 + "1", ["1", "2", "3"], "can be read as", id="factors"),
        pytest.param("a - b + " * 5000, ABC, "longer than", id="long"),
    ],
)
def test_refusals(text, labels, said):
    with pytest.raises(InputError, match=said):
        one(text, labels)


@pytest.mark.parametrize(
    ("text", "labels", "ways"),
    [
        ("a-b", ["a", "b", "a-b"], {"'a' - 'b'", "'a-b'"}),
        ("2*3 - 1 - 2", ["1", "2", "3"], {"2*'3' - '1' - '2'", "'2'*3 - '1' - '2'"}),
        ("-1 - 0", ["-1", "0", "1"], {"'-1' - '0'", "-'1' - '0'"}),
        ("x=a - b", ["a", "b", "x=a"], {"'x=a' - 'b'", "x = 'a' - 'b'"}),
    ],
)
def test_two_readings_are_both_shown(text, labels, ways):
    with pytest.raises(InputError, match="can be read as") as refusal:
        one(text, labels)
    assert set(re.findall(r'as "(.*?)"', str(refusal.value))) == ways


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        (["a - b", "x = -b + a"], "same as 'a - b'"),
        (["a - b", "b - a"], "sign turned"),
        (["x = a - b", "x = a - c"], "name of an earlier"),
    ],
)
def test_repeats(texts, said):
    with pytest.raises(InputError, match=said):
        parse_contrasts(texts, ABC, "group")


AWKWARD = st.text("ab12 -+*/():='\"`.", min_size=1, max_size=4)
LABELS = st.lists(AWKWARD, min_size=2, max_size=5, unique=True)


@st.composite
def weighted(draw):
    labels = draw(LABELS)
    some = st.fractions(-5, 5, max_denominator=6).filter(bool)
    weights = [draw(some) for _ in labels[1:]]
    return labels, [-sum(weights), *weights]


@given(weighted(), st.sampled_from("'\"`"))
def test_any_label_can_be_quoted(case, mark):
    labels, weights = case
    words = [mark + label.replace(mark, mark * 2) + mark for label in labels]
    text = " + ".join(f"{weight} * {word}" for weight, word in zip(weights, words, strict=True))
    contrast = one(text, labels)
    assert list(contrast.weights) == [float(weight) for weight in weights]
    if contrast.direction.startswith("by the sign of "):
        again = one(contrast.direction.removeprefix("by the sign of "), labels)
        assert list(again.weights) == list(contrast.weights)


@settings(max_examples=150)
@given(st.lists(st.text("ab12-+/:", min_size=1, max_size=3), min_size=2, max_size=5, unique=True))
@example(["a", "b", "a-b"])
def test_bare_labels_are_read_rightly_or_refused(labels):
    try:
        weights = one(f"{labels[0]}-{labels[1]}", labels).weights
    except InputError as refusal:
        assert "can be read" in str(refusal)  # noqa: PT017
    else:
        assert list(weights) == [1, -1] + [0] * (len(labels) - 2)


FORMULAS = st.recursive(
    st.sampled_from(["(a - b)", "(b - c)", "(c - a)"]),
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from("+-"), inner),
        st.builds("{}{}{}".format, inner, st.sampled_from("*/"), st.integers(1, 9)),
        st.builds("-{}*({})".format, st.integers(1, 9), inner),
    ),
    max_leaves=6,
)


@given(FORMULAS)
def test_the_arithmetic_is_pythons(text):
    units = [{name: Fraction(name == label) for name in ABC} for label in ABC]
    expected = [float(eval(text, unit)) for unit in units]
    if any(expected):
        assert list(one(text, ABC).weights) == expected


@settings(max_examples=150)
@given(st.lists(AWKWARD, max_size=6).map("".join), LABELS)
def test_any_text_gives_a_contrast_or_a_reason(text, labels):
    try:
        weights = one(text, labels).weights
    except InputError as refusal:
        assert str(refusal).startswith("For 'group', the contrast")  # noqa: PT017
    else:
        assert weights.any()
        assert weights.sum() == pytest.approx(0, abs=1e-9)


def test_an_equation_is_not_taken_for_a_name():
    with pytest.raises(InputError, match="is an equation") as refusal:
        one("c - b = b - a", ABC)
    assert list(one(str(refusal.value).split('"')[-2], ABC).weights) == [1, -2, 1]
    assert [one(f"{name} = b - a", ABC).name for name in ("b", "b-a")] == ["b", "b-a"]


@pytest.mark.parametrize(
    ("text", "is_a_change"),
    [
        ("-a + b", True),
        ("a/4 + 3*b/4 - c", True),
        ("(a - b) - (c - d)", True),
        ("((a + b)/2 - c) - ((d + e)/2 - f)", True),
        ("((a - b) - (c - d)) - ((e - f) - (g - h))", True),
        ("2*a - 2*b", False),
        ("(a - b)/30", False),
        ("(a + b) - (c + d)", False),
        ("(a - b) + (c - d)", False),
        ("2*(a - b) - 2*(c - d)", False),
    ],
)
def test_which_contrasts_are_a_change(text, is_a_change):
    assert one(text, list("abcdefgh")).is_a_change == is_a_change
