"""A measured number."""

from dataclasses import replace

from fncbridge.data.dataset import Dataset, has_two_values
from fncbridge.errors import InputError
from fncbridge.families.base import Family
from fncbridge.runtime.text import listing


class Gaussian(Family):
    def coded(self, dataset: Dataset, case: object) -> Dataset:
        if dataset.labels:
            raise InputError(
                f"The response {dataset.response!r} is the text {listing(dataset.labels)}. For "
                "cases and controls, give --family binomial (family= in Python); or code it as "
                "numbers."
            )
        if not has_two_values(dataset):
            return dataset
        note = (
            f"The response {dataset.response!r} takes only two values. It is fitted by linear "
            "regression, so error rates are rough. For a logistic fit with odds ratios, give "
            "--family binomial."
        )
        return replace(dataset, warnings=(*dataset.warnings, note))
