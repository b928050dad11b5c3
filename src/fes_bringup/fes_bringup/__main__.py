"""`python -m fes_bringup` is the `fes` command."""

import sys

from fes_bringup.cli import main

sys.exit(main())
