"""The options that say how to run, and the progress display."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fncbridge.clikit.bundles import Decorator
from fncbridge.clikit.flags import flag, flags

run_options: Decorator = flags("seed", "jobs")
scheduler_option: Decorator = flag("scheduler")


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None] | None]:
    """A `progress` callback that draws a bar on a terminal; elsewhere, None."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    display = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = display.add_task("Working", total=None)

    def show(label: str, done: int, total: int) -> None:
        # Between stages the bar would otherwise stand at 100% while work goes on.
        label, done = (label, done) if done < total else ("Working", 0)
        display.update(task, description=label, completed=done, total=total)

    with display:
        yield show
