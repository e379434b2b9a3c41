"""Does --method differential keep its promises on a few samples of a large study?

    python benchmarks/small_samples.py [TABLE ...] --studies FOLDER --cache FOLDER

It needs R with DESeq2, edgeR and limma, which cut at a false discovery rate of 0.1. The `noise`
tables make --replications splits, and `epsilons` as many draws. DESeq2 is slow, so the `fold`
tables make a fifth as many draws. Those that are named in one run share their draws and their
work. A study that is absent from the folder is passed over.
"""

import small_samples_fold as fold
from harness import main
from small_samples_agreement import agreement
from small_samples_noise import noise, noise_by_deseq2
from small_samples_speed import growth, speed

if __name__ == "__main__":
    main(
        __doc__,
        {
            "fold": fold.against_logs,
            "fold-errors": fold.standard_errors,
            "fold-means": fold.against_means,
            "epsilons": fold.epsilons,
            "noise": noise,
            "noise-deseq2": noise_by_deseq2,
            "agreement": agreement,
            "speed": speed,
            "growth": growth,
        },
        {
            "studies": "The folder of studies.",
            "cache": "A folder for the peers' answers. Empty it when a peer changes.",
        },
    )
