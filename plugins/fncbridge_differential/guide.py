"""How the method is put before users."""

from fncbridge import Flag, Guide

_EACH_ALONE = "each on its own, use --method differential"

GUIDE = Guide(
    flags={
        "contrast": Flag(
            'what to compare, in the groups\' labels, as in "b - a". Repeat it for several lists.',
            "TEXT",
            multiple=True,
            usual=True,
            needs_data=True,
        ),
        "min_fold": Flag("hold those that change F-fold or more.", "F", usual=True),
        "factors": Flag("hidden factors to remove. [default: auto]", "auto|N", needs_data=True),
    },
    examples=[
        "fncbridge select proteins.csv --response group --method differential",
        "fncbridge select counts.csv --transpose --response-file samples.csv \\\n"
        "    --response genotype --method differential --min-fold 2",
        "fncbridge select counts.csv --transpose --response-file samples.csv \\\n"
        "    --response strain:minute --method differential \\\n"
        '    --contrast "(mut:30 - mut:0) - (wt:30 - wt:0)"',
        "fncbridge screen limma_table.csv --method differential",
        "fncbridge screen deseq2_results.csv --method differential --min-fold 2",
    ],
    advice={
        "few samples": f"to ask which variables differ between groups, {_EACH_ALONE}",
        "few cases": f"to ask which variables differ between the groups, {_EACH_ALONE}",
        "labels": "to ask which variables differ between the groups, use --method differential",
        # On a table, this method takes a wide null for signals too.
        "wide null": "give the samples themselves to `select --method differential`",
        "no size": "for differences between groups, give --min-fold instead",
        "kinship": "its hidden factors take up what many variables share",
    },
    terms={
        "Signal": "A variable that truly differs, taken on its own. With a least fold or effect, "
        "it is one that changes that much.",
        "Null": "The spread of z among variables that do not differ. The textbook's is a normal "
        "curve of centre 0 and spread 1; the fitted one is taken from these data.",
        "log2 FC": "The fold change on a scale of doublings: 1 is twice as much, and -1 is half "
        "as much.",
        "BH q": "Benjamini and Hochberg's adjusted p-value. Of the variables with q at most 0.05, "
        "about 5% are expected not to differ at all.",
        "Contrast": "A comparison of the groups' means, such as one minus another, or the "
        "difference between two such changes.",
        "Hidden factor": "Something unrecorded that moves many variables at once, such as a batch.",
    },
)
