"""The `fncbridge` program: finds the commands, and turns every failure into one line."""

import atexit
import gc
import logging
import os
import signal
import socket
import sys
import threading
import time
import warnings
from typing import Any

import click

from fncbridge import __version__
from fncbridge.cli.advice import RefusalError
from fncbridge.cli.repeats import check_repeats
from fncbridge.clikit.outputs import tell
from fncbridge.errors import FncError, FncWarning
from fncbridge.registry import find, registry

_BAD_INPUT, _INTERRUPTED = 2, 130
_SECONDS_TO_UNWIND = 1.2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(registry().offers("command"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        command = find("command", cmd_name)
        if not isinstance(command.factory, click.Command):
            return click.Command(cmd_name, callback=command.factory, help=command.summary)
        return command.factory

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            check_repeats(command, ctx, rest)
        return name, command, rest


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="fncbridge")
def cli() -> None:
    """Variable selection with false negative control.

    \b
    Examples:
      fncbridge select data.csv --response y
      fncbridge select data.csv --response y --min-effect 0.5 --report out.html
      fncbridge compare data.csv --response y
    """


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def main(arguments: list[str]) -> int:
    """Run a command and return its exit status."""
    logger, handler = logging.getLogger("fncbridge"), _Notices()
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FncWarning)  # commands print these with the result
            with cli.make_context("fncbridge", arguments) as context:
                cli.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.exceptions.NoArgsIsHelpError as request:
        click.echo(request.format_message())
    except click.ClickException as error:
        message = error.format_message()
        if "unexpected extra argument" in message:
            message = f"{message.rstrip('.')}. A value that has spaces needs quotes around it."
        return _fail(message)
    except RefusalError as error:
        return _fail(str(error), error.command)
    except FncError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("Out of memory. Filter the columns, lower --jobs or use a larger machine.")
    finally:
        logger.removeHandler(handler)
    return 0


def _fail(message: str, command: str = "") -> int:
    message = "Error: " + " ".join(line.strip() for line in message.splitlines())
    if command and sys.stderr is not None and sys.stderr.isatty():
        tell(message, wrapped=True)
        tell(f"  {command}")  # unwrapped, so that it can be pasted
    else:
        tell(f"{message} {command}".rstrip(), wrapped=True)
    return _BAD_INPUT


def run() -> None:
    """The entry point of the process."""
    _enforce_interrupts()
    # The imports make a quarter of a million lasting objects; collecting among them is time lost.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    # OpenBLAS starts a thread for each core, which would spin for a tenth of a second with no work.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")  # as a power of two, in cycles
    try:
        sys.exit(main(sys.argv[1:]))
    except BrokenPipeError:
        os._exit(0)  # the reader has all it wants; flushing again would only raise again
    except (KeyboardInterrupt, click.Abort):
        tell("Interrupted.")
        # Python now waits for worker threads, and the watcher cuts that short.
        sys.exit(_INTERRUPTED)


def _enforce_interrupts() -> None:
    """End the process soon after Ctrl-C, even from inside one long native call."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach())

    def watch() -> None:
        while signal.SIGINT not in receiver.recv(16):
            pass
        time.sleep(_SECONDS_TO_UNWIND)
        if os.isatty(2):
            os.write(2, b"\x1b[?25h\n")  # the progress bar hides the cursor
        os._exit(_INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()
