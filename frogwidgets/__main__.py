"""`python -m frogwidgets` is the command line."""

import sys

from frogwidgets.cli import main

if __name__ == "__main__":
    sys.exit(main())
