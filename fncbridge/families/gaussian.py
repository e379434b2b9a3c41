"""A measured number."""

from dataclasses import replace

from fncbridge.data.dataset import Dataset, has_two_values
from fncbridge.errors import InputError
from fncbridge.families.base import Family
from fncbridge.runtime.text import listing


class Gaussian(Family):
    def coded(self, dataset: Dataset, case: object) -> Dataset:
        if dataset.labels:
            several = len(dataset.labels) > 2
            raise InputError(
                f"The response {dataset.response!r} is the {'labels' if several else 'text'} "
                f"{listing(dataset.labels, 12)}. For cases and controls, give --family binomial "
                "(family= in Python)"
                + (
                    " with --case LABEL, to set one against the others."
                    if several
                    else "; or code it as numbers."
                )
            )
        if case is not None:
            raise InputError("case says which value is the case, so it needs --family binomial.")
        if not has_two_values(dataset):
            return dataset
        note = (
            f"The response {dataset.response!r} takes only two values. It is fitted by linear "
            "regression, so error rates are rough. For unrelated samples, --family binomial gives "
            "a logistic fit with odds ratios."
        )
        return replace(dataset, warnings=(*dataset.warnings, note))
