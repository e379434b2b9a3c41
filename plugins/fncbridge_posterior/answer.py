"""From a posed problem to the selection."""

from collections.abc import Mapping, Sequence

import numpy as np

from fncbridge.contracts import Account, Context, Floats, Ints, Plot, Selection, shortest_list
from fncbridge_posterior import chains, wording
from fncbridge_posterior.credible_sets import COVERAGE, coverage_given_a_signal, credible_sets
from fncbridge_posterior.model import COUNTS_FROM, with_few_signals
from fncbridge_posterior.options import PosteriorOptions
from fncbridge_posterior.posing import Posed

_DRAWS_KEPT = 1000
_INCLUSION = Plot(
    "Probability of being a signal",
    "inclusion",
    y_label="inclusion probability",
    caption="Each variable's probability of being a signal. Colours mark the sets.",
)


def answer(
    posed: Posed,
    options: PosteriorOptions,
    names: Sequence[str],
    tested: Mapping[str, Ints],
    context: Context,
) -> Selection:
    data, p = posed.data, len(names)
    prior = posed.prior._replace(most=min(posed.prior.most, len(data.room)))
    if options.signals == "few":
        prior = with_few_signals(prior)
    estimate = chains.sample(data, prior, options.sweeps, context)
    draws = estimate.draws
    ranking = np.lexsort((-estimate.inclusion, -estimate.share))
    fnp = _fnp_along(ranking, estimate.share)
    # On the common ranking, since a chain that ranked by its own noise would list too few.
    lengths = [
        len(shortest_list(ranking, _fnp_along(ranking, own), options.epsilon))
        for own in estimate.shares
    ]
    fewest, count, most = np.quantile(
        draws.counts, [0.025, 0.5, 0.975], method="inverted_cdf"
    ).tolist()
    none, sigma = float(np.mean(draws.counts == 0)), float(np.sqrt(np.median(draws.variances)))
    coverage = coverage_given_a_signal(none) if options.signals == "few" else COVERAGE
    sets = credible_sets(data, draws, estimate.inclusion, coverage)
    errors = float(np.median(data.least)) / COUNTS_FROM / (sigma * prior.smallest / 2)
    unit = posed.unit and posed.unit(estimate)
    sentences = (
        wording.about_sets(sets, estimate.inclusion, names),
        wording.about_count(count, (fewest, most), none),
        wording.about_list(options.min_effect, options.effect_unit),
        wording.FEW if options.signals == "few" else "",
        posed.remark,
    )
    allowed = int(np.count_nonzero(data.weights))
    misfits = wording.warnings(estimate, prior.most, allowed, errors or None)
    fnp_of, about_fnp = ("", "") if misfits or none >= 0.5 else wording.missed(options)
    return Selection(
        shortest_list(ranking, fnp, options.epsilon),
        (*wording.about_the_chains(estimate, names, lengths, options.epsilon), *misfits),
        float(count),
        ranking=ranking,
        fnp=fnp,
        columns={
            "inclusion": estimate.inclusion,
            **({} if unit is None else _effects(estimate, unit / data.scales, p)),
        },
        sets=sets,
        s_interval=(fewest, most),
        signal_draws=draws.thinned(_DRAWS_KEPT).signals(data.least),
        sentences=[sentence for sentence in sentences if sentence],
        plots=[_INCLUSION],
        set_tests={"probability": draws.chances_of(tested.values(), data.least)},
        details={
            "no_signal_probability": none,
            **({} if prior.known_noise or unit is None else {"sigma": sigma * unit}),
            "chains": chains.CHAINS,
            "sweeps": estimate.sweeps,
            "monte_carlo_error": estimate.error,
        },
        account=Account(
            probability="inclusion",
            fnp_of=fnp_of,
            about_fnp=about_fnp,
            about_estimates=wording.SHRUNK,
            expects_nothing=none >= 0.5,
            to_shorten=wording.NAME_FEW if options.signals == "any" else "",
        ),
    )


def _fnp_along(ranking: Ints, share: Floats) -> Floats:
    fnp: Floats = np.minimum(np.append(share[ranking][::-1].cumsum()[::-1], 0.0), 1.0)
    return fnp


def _effects(estimate: chains.Estimate, units: Floats, p: int) -> dict[str, Floats]:
    low, high = estimate.draws.intervals(p)
    return {
        "estimate": estimate.effect * units,
        # An unlikely column's middle 95% is zero alone, which its mean lies just outside.
        "ci_low": np.minimum(low, estimate.effect) * units,
        "ci_high": np.maximum(high, estimate.effect) * units,
    }
