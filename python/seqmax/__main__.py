"""`python -m seqmax` is the `seqmax` command."""

import sys

from seqmax._command import main

if __name__ == "__main__":
    sys.exit(main())
