"""The `shapesat` command, as pip installs it."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, which handles Ctrl-C itself."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(os.path.abspath(sys.argv[0]), ["shapesat", *sys.argv[1:]])
