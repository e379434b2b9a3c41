"""What a command needs to behave like the built-in ones. Importing it loads nothing heavy."""

from fncbridge.clikit.bundles import list_option
from fncbridge.clikit.grouping import GroupedCommand
from fncbridge.clikit.inputs import (
    DataSource,
    data_options,
    design_options,
    family_options,
    names_or_file,
)
from fncbridge.clikit.methods import methods_options
from fncbridge.clikit.outputs import Output, output_options
from fncbridge.clikit.running import progress_display, run_options, scheduler_option

__all__ = [
    "DataSource",
    "GroupedCommand",
    "Output",
    "data_options",
    "design_options",
    "family_options",
    "list_option",
    "methods_options",
    "names_or_file",
    "output_options",
    "progress_display",
    "run_options",
    "scheduler_option",
]
