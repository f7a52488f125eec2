"""The command `hdmf`."""

import signal
import sys

from ._native import run_command


def main() -> int:
    """Runs the program with this process's arguments, and gives its exit status."""
    # The program deals with Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["hdmf", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
