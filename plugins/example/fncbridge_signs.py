"""A calibrator that changes the response's signs at random, and so keeps each sample's noise."""

from collections.abc import Iterator

from fncbridge import InputError, hookimpl
from fncbridge.contracts import Context, Floats, NullModel


class Signs:
    """The response with random signs: for noise that is symmetric, but may be unequal."""

    keeps_columns = True

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        statistics = model.project or model.refit  # the first is quicker, but needs scores
        if model.y is None or statistics is None:
            raise InputError("The signs calibrator needs the data, and not only statistics.")
        flipped = model.y * context.rng("signs").choice([-1, 1], (draws, len(model.y)))
        yield statistics(flipped - flipped.mean(axis=1, keepdims=True))


@hookimpl
def fncbridge_calibrators() -> dict[str, type[Signs]]:
    return {"signs": Signs}
