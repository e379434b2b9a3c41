"""A selection by any method, in plain words and tables."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fncbridge.registry import guide_to
from fncbridge.report.blocks import Block, Grid, number
from fncbridge.results.listing import Listing, frame_of, without_empty_intervals
from fncbridge.results.record import SET_COLUMNS, Record
from fncbridge.results.showing import account_text, fnc_text, stability_text, top_text
from fncbridge.results.showing.cells import as_described, as_usual
from fncbridge.results.showing.relation_text import PAST_THE_BASELINE, about_relation, relation_of
from fncbridge.runtime.arrays import Floats, Ints, shortest_list
from fncbridge.runtime.text import counted

BRIEF, _LONG_LIST = 25, 20
_NAMES_IN_A_SET, _MOST_SETS_SHOWN = 6, 20
UNTRUSTED = " (untrusted)"
_CLAIMS = ("p", "Holm p", "adjusted p", "probability")
_SHORT_OF_95 = (
    "Strong odds ratios come out too near 1, and their intervals fall short of 95%: in our "
    "simulations they held the true value about 70% to 90% of the time."
)
_SPARE = ("p", "95% interval", "Holm p", "est. FNP", "position")


def summary(result: Listing, record: Record) -> str:
    """The question and its answer, with no word that needs explaining."""
    data = result.settings["data"]
    response = None if data.get("later_response") else data.get("response")
    question = (
        f"Which of {result.p:,} variables stand out from noise?"
        if result.n is None
        else f"Which of {result.p:,} variables bear on {response or 'the response'}?"
    )
    account = record.found.account
    if account.question:
        question = f"Which of {result.p:,} variables {account.question}?"
    if not (names := result.selected_names):
        if record.fit and record.fit.cutoff.calibration.holm_rejections:  # under --no-guard
            return f"{question} The list is empty, though some pass Holm's correction."
        return f"{question} None could be singled out, which does not show that none matters."
    first = ", ".join(names[:_NAMES_IN_A_SET])
    answer = f"{question} The analysis keeps {len(names):,} as candidates"
    answer += f": {first}." if len(names) <= _NAMES_IN_A_SET else f", led by {first}."
    if result.doubts:
        return f"{answer} Until the doubt above is settled, any of them may be chance."
    if record.fit and not record.fit.can_be_judged:
        return f"{answer} The evidence cannot be judged, so any of them may be chance."
    if may_be_noise(result):
        return f"{answer} But none of them clearly stands out, and the list may be all noise."
    if result.epsilon is None or account.signals:  # whose promise follows the headline
        return answer
    return (
        f"{answer} The list aims to miss no more than {100 * result.epsilon:g}% of those that "
        "matter, within the limits below, and may also hold many that do not."
    )


def terms(result: Listing) -> dict[str, str]:
    """The meanings of words that depend on the method, or on what it was given."""
    settings, record, own = result.settings, result._record, {}
    if record.fit:
        each_alone = result.n is None
    else:  # only a regression tests the association, and only fine-mapping has a panel
        each_alone = record.association_pvalue is None and "ld" not in settings
    if each_alone or settings.get("backend") == "marginal":
        own["Signal"] = "A variable that truly goes with the response, taken on its own."
    if column := record.found.account.probability:
        own[column.capitalize()] = "The probability that a variable is a signal, given the model."
    if result.stability is not None:
        own["Stability"] = stability_text.MEANING
    return own | dict(guide_to(settings.get("method", "")).terms)


def may_be_noise(result: Listing) -> bool:
    """Whether there is a list, though nothing on it clearly stands out."""
    if fit := result._record.fit:
        unproven = not fit.cutoff.calibration.stands_out and (
            result.top is not None or fit.cutoff.planted is None
        )
    else:
        unproven = result._record.shows_no_signal(result.top)
    return bool(len(result.selected) and unproven)


def finding(result: Listing, record: Record) -> list[Block]:
    """One sentence, and any credible sets."""
    method = "" if record.fit else f" by the method {result.settings['method']}"
    epsilon = "" if result.epsilon is None else f" at epsilon = {result.epsilon:g}"
    given = (
        result.settings["data"].get("statistic") if result.n is None else f"{result.n:,} samples"
    )
    samples = f", from {given}" if given else ""
    top = "the top " if result.top and len(result.selected) else ""
    count = f"Selected {top}{len(result.selected):,} of {result.p:,} variables"
    directions = account_text.directions(result, record)
    return [f"{count}{method}{epsilon}{samples}{directions}.", *_sets(result)]


def explanation(results: Sequence[Listing], record: Record) -> list[Block]:
    """`results` are one fit at several epsilons; the first is the one described."""
    result, blocks = results[0], list[Block]()
    if result.settings.get("family") == "binomial":
        blocks.append(f"Odds are those of {result.settings['case']!r}, the case.")
    if record.fit:
        blocks += fnc_text.finding(result, record.fit, markers=record.loci is not None)
    else:
        blocks += _by_another_method(result, record)
    blocks += filter(None, [stability_text.paragraph(result)])
    blocks += _set_tests(result)
    if len(results) > 1:
        cells = {
            "epsilon": [number(each.epsilon, "g") for each in results],
            "selected": [f"{len(each.selected):,}" for each in results],
        }
        if record.fit:
            cells["threshold"] = [number(each.threshold) for each in results]
        blocks.append(_grid(cells, result, left=()))
    return blocks


def _sets(result: Listing) -> list[Block]:
    if not (sets := result.credible_sets):
        return []
    cells = {
        "set": [str(place + 1) for place in range(len(sets))],
        "size": [f"{len(each.names):,}" for each in sets],
        "probability": [number(each.probability, ".3f") for each in sets],
        "least |r|": [number(each.min_correlation, ".2f") for each in sets],
        "variables": [first_names(each.names, _NAMES_IN_A_SET) for each in sets],
    }
    meaning = (
        "Given the doubt, a set may hold no signal at all"
        if result.doubts
        else "A set probably holds a signal, though the data may not say which of its variables "
        "that is"
    )
    opening = f"{counted(len(sets), 'credible set')}. {meaning}:"
    return [opening, _grid(cells, result, left=(4,))]


def first_names(names: Sequence[str], most: int) -> str:
    return ", ".join([*names[:most], "..."] if len(names) > most else names)


def _set_tests(result: Listing) -> list[Block]:
    if not result.set_tests:
        return []
    tests = sorted(
        result.set_tests,
        key=lambda t: (t.pvalue_adjusted or 0, t.pvalue or 0, -(t.probability or 0)),
    )
    shown, opening = tests[:_MOST_SETS_SHOWN], f"{counted(len(tests), 'set')} tested."
    cells = {"set": [each.name for each in shown], "size": [f"{each.size:,}" for each in shown]}
    for name, heading in zip(SET_COLUMNS, ("p", "adjusted p", "probability"), strict=True):
        if getattr(shown[0], name) is not None:
            cells[heading] = [number(getattr(each, name), ".2g") for each in shown]
    if "p" in cells:
        opening += (
            " A small p says that some member stands out; the adjusted p allows for all the sets."
        )
    if "probability" in cells:
        opening += (
            " The probability is that a set holds a signal, which is likelier for a large set."
        )
    blocks: list[Block] = [opening, _grid(cells, result, left=(0,))]
    if rest := len(tests) - len(shown):
        blocks.append(f"... and {rest:,} more. JSON and set_tests have them all.")
    return blocks


def _how_sure(result: Listing) -> str:
    if result.fnp_upper is None or not len(result.selected):
        return ""
    return (
        f"The probability that this very list misses at most {100 * result.settings['epsilon']:g}% "
        f"of the signals is {result.chance_within_epsilon:.2f}; 9 times in 10, it misses no more "
        f"than {math.ceil(100 * result.fnp_upper - 1e-9)}%."
    )


def whole_sets(result: Listing) -> list[Block]:
    """For the report, if the table of sets had no room for some members."""
    sets = result.credible_sets
    if all(len(each.names) <= _NAMES_IN_A_SET for each in sets):
        return []
    return [f"Set {place}: {', '.join(each.names)}." for place, each in enumerate(sets, start=1)]


def _shorter_lists(result: Listing, record: Record) -> str:
    if record.found.fnp is None or result.top or len(result.selected) <= _LONG_LIST:
        return ""
    held = {}
    for missed in (0.5, 0.3):
        prefix = shortest_list(record.ranking, record.found.fnp, missed)
        if 0 < (count := len(record.expand(prefix))) < len(result.selected):
            held[count] = 1 - record.found.fnp[len(prefix)]
    shares = [f"the first {count:,} about {share:.0%}" for count, share in held.items()]
    return f"Shorter lists are expected to hold less: {', and '.join(shares)}." if held else ""


def _by_another_method(result: Listing, record: Record) -> list[str]:
    own = record.found.sentences
    if result.top:
        account = record.found.account  # any other lead is among the warnings
        own = [top_text.own_list(record, [account.lead if account.may_be_noise else "", *own])]
    if result.doubts:
        taken = f" Taken at face value: {' '.join(own)}" if own else ""
        return [f"The evidence cannot be judged.{taken}"]
    paragraphs = [*own, _how_sure(result), _shorter_lists(result, record)]
    relation = relation_of(result)
    if relation in ("plain", "faint") and record.found.account.expects_nothing:
        warning = (
            f"{about_relation(result)}. This method looks for a few variables with effects of "
            "their own, so what it says next does not show that there is no signal."
        )
        paragraphs = [warning, *paragraphs, PAST_THE_BASELINE if relation == "faint" else ""]
    elif relation in ("faint", "hinted", "none"):
        paragraphs.append(f"{about_relation(result)}.")
    return list(filter(None, paragraphs))


def table(
    results: Sequence[Listing], record: Record, listed: Ints, most: int, fnp: Floats | None = None
) -> list[Block]:
    """These of the user's columns, in this order; if there are none, the strongest.

    `fnp` has what a list that ends at each would miss, if they are not in the ranking's order.
    """
    count, shown = len(listed), record.strongest(listed, most)
    if len(shown) == 0:
        return ["None is selected."]
    frame = without_empty_intervals(frame_of(record, listed, shown))
    ranks = frame["rank"].to_numpy(float, na_value=np.nan)
    cells = {"rank": [number(rank, ".0f") for rank in ranks], "variable": list(frame["name"])}
    account = record.found.account
    cells |= as_described(frame, account.columns) if account.columns else as_usual(frame, record)
    if (along := record.missed if results[0].top else record.falling_fnp) is not None:
        missed = record.ending_at(shown, along) if fnp is None else fnp[: len(shown)]
        if fnp is None or np.isfinite(missed).any():
            cells["est. FNP"] = [number(share, ".2f") for share in missed]
    if (stability := results[0].stability) is not None:
        heading = "fncbridge_stability" if "stability" in cells else "stability"
        cells[heading] = [number(share, ".2f") for share in stability[shown]]
    if len(results) > 1:
        for result in results:
            inside = np.isin(shown, result.selected).tolist()
            cells[f"at {result.epsilon:g}"] = ["x" if mark else "" for mark in inside]
    grid = _grid(cells, results[0], left=(1,), spare=account.spare or _SPARE)
    notes = []
    if count > most:
        notes.append(
            f"... and {count - most:,} more. To get them all, give -o list.csv or use to_frame()."
        )
    if "separates" in cells:
        notes.append("A variable that separates cases from controls has no finite odds ratio.")
    if "odds ratio" in cells and record.fit:
        notes.append(_SHORT_OF_95)
    if count == 0:
        return ["None is selected. The strongest variables are:", grid, *notes]
    return [grid, *notes]


def _grid(
    cells: dict[str, list[str]], result: Listing, left: Sequence[int], spare: Sequence[str] = ()
) -> Grid:
    account = result._record.found.account
    claims = {*_CLAIMS, account.probability}
    claims |= {each.heading for each in account.columns if each.name == account.probability}

    def marked(headings: Iterable[str]) -> list[str]:
        return [name + UNTRUSTED if name in claims and result.doubts else name for name in headings]

    return Grid(marked(cells), list(zip(*cells.values(), strict=True)), left, marked(spare))
