"""The `avenant` command."""

import signal
import sys

from ._native import command_line


def main() -> int:
    # The command has its own handler, which removes the files that it is writing.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command_line(["avenant", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
