"""The `korselt` command."""

import os
import shutil
import signal
import sys
import sysconfig

from . import _native


def main() -> int:
    # Python's own handler would only set a flag, which the command never looks at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The process is Python's, so `submit` must be told which command the jobs are to run.
    script = (
        shutil.which("korselt", path=sysconfig.get_path("scripts")) if __name__ == "__main__" else sys.argv[0]
    )
    os.environ["KORSELT_SELF"] = os.path.abspath(script) if script else "korselt"
    return _native.main(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
