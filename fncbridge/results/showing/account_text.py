"""The sentences that a method's `Account` leaves to be finished at each epsilon."""

from fncbridge.results.listing import Listing
from fncbridge.results.record import Record
from fncbridge.results.showing import top_text


def directions(result: Listing, record: Record) -> str:
    """The end of the headline."""
    if not (direction := record.found.account.direction):
        return ""
    if not len(z := result.z[result.selected]):
        return f": none up or down {direction}"
    return f": {(z > 0).sum():,} up and {(z < 0).sum():,} down {direction}"


def expected_to_hold(result: Listing) -> str:
    signals = result._record.found.account.signals
    if not signals or result.epsilon is None:
        return ""
    return f"The list is expected to hold {100 * (1 - result.epsilon):g}% of {signals}."


def promise(result: Listing, record: Record) -> str:
    """What the list is expected to hold, and what it is made of."""
    account, sentences = record.found.account, []
    if not len(result.selected):
        return ""
    if result.top:
        sentences.append(top_text.what_is_missed(result))
    if expected := expected_to_hold(result):
        sentences.append(expected)
    if tally := account.tally:
        within = int((record.found.columns[tally.column][result.selected] <= tally.cut).sum())
        beyond = len(result.selected) - within
        if result.top:  # the method's reason for keeping the others is not why they are here
            sentences.append(f"The list has {within:,} {tally.within.removeprefix('also ')}.")
        else:
            sentences.append(f"It has {within:,} {tally.within}, and {beyond:,} {tally.beyond}.")
    return " ".join(sentences)
