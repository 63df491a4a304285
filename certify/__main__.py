"""`python -m certify`, the same as `certify`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # -m puts the current folder first, where a user's search.py would hide the package of that name.
    if sys.path[0] == str(Path.cwd()) != str(Path(__file__).parent.parent):
        sys.path.append(sys.path.pop(0))

    from certify.cli import main

    sys.exit(main())
