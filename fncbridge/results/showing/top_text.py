"""A list of a length that the user fixed: what it is expected to miss, or why that is not known."""

from collections.abc import Sequence

from fncbridge.contracts import Estimates
from fncbridge.fnc.spike_in import UNITS
from fncbridge.registry import methods_needing
from fncbridge.results.listing import Listing
from fncbridge.results.record import Record
from fncbridge.runtime.text import counted
from fncbridge.settings import DEFAULT_METHOD


def what_is_missed(result: Listing) -> str:
    if result.missed is None:
        return unknown(result, "this list misses")
    share = f"about {result.missed:.0%}" if result.missed >= 0.01 else "under 1%"
    counted_as, basis = estimate(result)
    return f"The list is expected to miss {share} of {counted_as}. {basis}".strip()


def estimate(result: Listing) -> tuple[str, str]:
    """What a sound one counts as the signals, and a sentence on what it rests on."""
    if result._record.fit is None:
        account = result._record.found.account
        return account.fnp_of, account.about_fnp
    return planted_effects(result), (
        "That is an average, found by planting such effects in these data. Larger ones are missed "
        "less often."
    )


def unknown(result: Listing, what_misses: str) -> str:
    cure = _how_to_get_one(result, result._record)
    return f"There is no sound estimate of what {what_misses}. {cure}".strip()


def planted_effects(result: Listing) -> str:
    settings = result.settings
    odds = "in log odds " if "case" in settings else ""
    return f"effects of {settings['min_effect']:g} {odds}{UNITS[settings['effect_unit']]}"


def _how_to_get_one(result: Listing, record: Record) -> str:
    if record.doubts:
        return "Settle the doubt first."
    if record.fit and not record.fit.can_be_judged:
        return ""
    if result.settings.get("event") or result.settings["data"].get("event"):
        return ""  # censored times take no least effect
    if (account := record.found.account).about_fnp:
        return account.about_fnp
    if "kind" in result.settings:  # from `screen`, which has no data to plant effects in
        able = methods_needing(Estimates) if result.details.get("table_has_estimates") else ""
        return able and (
            f"If the table's estimates have standard errors, --method {able} with --min-effect "
            "can give one."
        )
    method = "" if record.fit else f"--method {DEFAULT_METHOD} and "
    return f"For one, run it with {method}--min-effect, giving the size of effect that matters."


def own_list(record: Record, words: Sequence[str]) -> str:
    """A method wrote its words for its own list, so they are given as being about that."""
    epsilon = "" if record.epsilon is None else f" at epsilon = {record.epsilon:g}"
    length = counted(len(record.expand(record.found.selected)), "variable")
    said = " ".join(filter(None, words))
    about = f" Where the following speaks of a list, it means that one. {said}" if said else ""
    return f"Left to itself{epsilon}, the method would list {length}.{about}"
