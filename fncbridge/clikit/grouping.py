"""Help that lists options by what they are about: the usual ones for -h, and all for --help."""

import click

# In the order shown. A star marks those that -h lists.
_GROUPS = {
    "What to explain": "response* response-file* family* case event",
    "The study to make": (
        "design* n* p* s* effect* replications* plant rho block-size sizes signs noise case-share"
    ),
    "The columns of statistics": "z* p* log10p chisq beta* se* sided",
    "How to select": "method* methods* epsilon* min-effect* top* stability* truth* ld* option",
    "Particular options": "",  # and all that no group names
    "The parts of FNC-Reg": "backend calibrator s-estimator null alpha draws guard",
    "More about the list": "effect-unit sensitivity spike-draws sets prior-weights ld-samples n",
    "Samples and variables": (
        "adjust* covariate-file related-by* kinship id exclude* where region categorical map"
    ),
    "Values": "transform* missing* missing-codes outliers",
    "Reading the file": "transpose* sheet delimiter decimal encoding header skip-rows",
    "Output": "output* report* plot format rows write-data",
    "Running": "seed jobs scheduler help",
}
# --p is a column in `screen`, and --n the size of a study that was made.
_ONLY_WITH = {"The study to make": "replications", "The columns of statistics": "log10p"}
_BRIEF = "fncbridge.brief_help"


class RareOption(click.Option):
    """One that -h leaves out. It lists any other that no group names."""


class GroupedCommand(click.Command):
    """A click command whose help lists its options under headings. -h has only the usual ones."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Note which kind of help is asked for, if any."""
        ctx.meta[_BRIEF] = "-h" in args and "--help" not in args
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the options into the help, a heading at a time."""
        options = {
            max(each.opts, key=len).lstrip("-"): (each, record)
            for each in self.get_params(ctx)
            if isinstance(each, click.Option) and (record := each.get_help_record(ctx))
        }
        groups = _grouped(list(options))
        if ctx.meta.get(_BRIEF):
            usual = [
                options[flag][1]
                for name, flags in groups.items()
                for flag in flags
                if flag not in _GROUPS[name].split()
                and not isinstance(options[flag][0], RareOption)
            ]
            with formatter.section("The usual options"):
                formatter.write_dl([*usual, ("--help", "Show all the options.")], col_max=20)
            return
        for name, flags in groups.items():
            if flags:
                with formatter.section(name):
                    formatter.write_dl([options[flag][1] for flag in flags])


def _grouped(flags: list[str]) -> dict[str, list[str]]:
    groups, left = {}, dict.fromkeys(flags)
    for name, members in _GROUPS.items():
        applies = name not in _ONLY_WITH or _ONLY_WITH[name] in flags
        groups[name] = [f for f in members.replace("*", "").split() if applies and f in left]
        left = {flag: None for flag in left if flag not in groups[name]}
    return groups | {"Particular options": list(left)}
