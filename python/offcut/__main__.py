"""The `offcut` command."""

import signal
import sys

from . import _native
from ._worker import worker_command


def main() -> int:
    """Runs the command with this process's arguments, and returns its exit status."""
    # The command handles Ctrl-C itself. Python's handler would hold it back until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["offcut", *sys.argv[1:]], worker_command())


if __name__ == "__main__":
    sys.exit(main())
