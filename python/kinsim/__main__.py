"""The `kinsim` command."""

import signal
import sys

from . import _engine


def main() -> int:
    # The command handles Ctrl-C itself, which it cannot do while Python's handler is in place.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _engine.main(["kinsim", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
