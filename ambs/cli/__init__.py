"""The command line: a Hydra app that also takes files and flags, and whose failures are one line.

This module imports nothing slow, so that an early Ctrl-C finds its handler in place.
"""

import io
import os
import sys
import warnings

from ambs.cli import interrupts, shutdown
from ambs.cli.terminal import say


def main(config_name: str = "command") -> None:
    """Run the command in ``sys.argv``, starting from a file in ``configs``."""
    note_status = shutdown.guard()
    with interrupts.leaving_at_once() as cleanup:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            from ambs.cli import app

            status = app.run(sys.argv[1:], config_name, cleanup)
        except (Exception, KeyboardInterrupt) as error:
            status = _report(error)
    note_status(status)
    if status:
        sys.exit(status)


def _report(error: BaseException) -> int:
    """Say what ended the command, and give its exit status."""
    if interrupts.caused(error):
        say("interrupted")
        return interrupts.STATUS
    if isinstance(error, BrokenPipeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    if os.environ.get("HYDRA_FULL_ERROR") == "1":
        raise error
    if isinstance(error, MemoryError):
        say("error: this problem needs more memory than the machine has")
    elif isinstance(error, OSError):
        say(f"error: {error}")
    else:
        cause = str(error).strip().partition("\n")[0]
        say(f"error: unexpected {type(error).__name__}: {cause} (HYDRA_FULL_ERROR=1 shows where)")
    return 1
