"""What the tests of the predictors as a whole found, in plain words."""

from fncbridge.fnc.faint import FAINT, Relation, relation
from fncbridge.results.listing import Listing

PAST_THE_BASELINE = (
    "Take out what the variables share, such as a spectrum's baseline, and try again; or predict "
    "with ridge regression or partial least squares."
)


def relation_of(result: Listing) -> Relation:
    return relation(result.association_pvalue, result.details)


def about_relation(result: Listing) -> str:
    """A sentence without its stop; empty for bare statistics."""
    found = relation_of(result)
    if found == "untested":
        return ""
    figures = f"association p-value {result.association_pvalue:.2g}"
    if found in ("faint", "hinted"):
        figures = f"p-value {result.details[FAINT]:.2g} for a faint relation; {figures}"
    claims = {
        "plain": "The predictors as a whole are related to the response",
        "faint": "The predictors as a whole are related to the response, by a pattern too faint "
        "to show in single columns",
        "hinted": "There is only a hint that the predictors are related to the response",
        "none": "There is no sign that the predictors are related to the response",
    }
    return f"{claims[found]} ({figures})"
