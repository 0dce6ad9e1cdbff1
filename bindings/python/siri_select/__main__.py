"""The `siri` command."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Runs the command on the program's arguments, and returns its exit status."""
    # Python's own handler would hold Ctrl-C back until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ.setdefault("SIRI_PYTHON", sys.executable)
    return _native.command([sys.executable, "-m", "siri_select"], sys.argv[1:], _native.__file__)


if __name__ == "__main__":
    sys.exit(main())
