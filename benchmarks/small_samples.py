"""Does --method differential keep its promises on a few samples of a large study?

    python benchmarks/small_samples.py [TABLE ...] --studies FOLDER --cache FOLDER

It prints Markdown tables, and needs R with DESeq2, edgeR and limma. `noise` makes --replications
splits, and `epsilons` as many draws. DESeq2 is slow, so it gets two in five of the splits, and
`peers` and the `fold` tables make a fifth as many draws. Those that are named in one run share
their draws and their work.

The folder of studies holds these CSV files, which may be compressed. A study that is absent is
passed over. NAME_counts has a row for each gene, and NAME_samples starts with each sample's name.

    yeast_counts, yeast_samples       genotype (WT, Snf2) and quality (clean, bad)
    hapmap_counts, hapmap_samples     group (CEU, YRI)
    pasilla_counts, pasilla_samples   condition (untreated, treated) and type
    fission_counts, fission_samples   strain (wt, mut) and minute
    airway_rawcounts, airway_metadata dex (control, treated) and celltype
    colon                             sample, group (normal, tumour), then each gene in log2
    neuroblastoma_counts, neuroblastoma_samples   mycn (not amplified, amplified)

The last had no part in the method's design. It is 5,000 random genes of the tumours of Zhang et al.
(2015; GEO GSE49711), from data/zhang.data.sub.rda at commit 52e5444 of the repository
CenterForStatistics-UGent/SPsimSeq. Later commits keep fewer genes and samples. In R:

    load("zhang.data.sub.rda")
    counts <- zhang.data.sub$counts
    mycn <- ifelse(zhang.data.sub$MYCN.status == 1, "amplified", "not amplified")
    write.csv(counts, "neuroblastoma_counts.csv")
    write.csv(data.frame(mycn, row.names = colnames(counts)), "neuroblastoma_samples.csv")
"""

import small_samples_fold as fold
from harness import main
from small_samples_agreement import agreement, teaching
from small_samples_noise import noise
from small_samples_speed import growth, speed

if __name__ == "__main__":
    main(
        __doc__,
        {
            "peers": fold.peers_alone,
            "fold": fold.against_logs,
            "fold-errors": fold.standard_errors,
            "fold-means": fold.against_means,
            "epsilons": fold.epsilons,
            "teaching": teaching,
            "noise": noise,
            "agreement": agreement,
            "speed": speed,
            "growth": growth,
        },
        {
            "studies": "The folder of studies.",
            "cache": "A folder for the peers' answers. Empty it when a peer changes.",
        },
    )
