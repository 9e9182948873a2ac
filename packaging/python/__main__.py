"""`python -m numpic`, for where the folder of Python's scripts is not on PATH."""

import os
import subprocess
import sys
from importlib.metadata import files


def main() -> None:
    installed = [file.locate() for file in files("numpic") or [] if file.name in ("numpic", "numpic.exe")]
    if not installed or not os.path.isfile(installed[0]):
        print("numpic: the program is missing from its package; install that again", file=sys.stderr)
        sys.exit(2)
    command = [str(installed[0]), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(command[0], command)
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)


main()
