"""The `grp4` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the program on this process's arguments."""
    # Python's handler would hold Ctrl-C back until the program is done.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["grp4", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
