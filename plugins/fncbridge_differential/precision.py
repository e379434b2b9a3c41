"""How far each cell of a table of counts can be trusted: few reads are noisier."""

import numpy as np

from fncbridge.contracts import Floats
from fncbridge_differential.design import Design
from fncbridge_differential.lowess import lowess
from fncbridge_differential.projections import column_blocks, without


def count_weights(log_cpm: Floats, sizes: Floats, design: Design) -> Floats:
    """One over the variance that is usual at each cell's expected count (Law et al., 2014).

    `sizes` are the samples' normalised totals.
    """
    depths, model = np.log2((sizes + 1) / 1e6), design.white_model
    lengths = [
        np.linalg.norm(without(model, design.whitened(log_cpm[:, block])), axis=0)
        for block in column_blocks(log_cpm)
    ]
    deviations = np.concatenate(lengths) / np.sqrt(design.dof)
    levels, roots = lowess(log_cpm.mean(axis=0) + depths.mean(), np.sqrt(deviations))
    # A line that is fitted to few genes can dip below zero at its end.
    roots = np.maximum(roots, 0.05 * np.median(roots) if np.median(roots) > 0 else 1.0)
    weights = np.empty_like(log_cpm)
    for block in column_blocks(log_cpm):
        expected = design.coloured(model @ (model.T @ design.whitened(log_cpm[:, block])))
        deviation = np.interp(expected + depths[:, None], levels, roots) ** 2
        weights[:, block] = 1 / deviation**2
    return weights
