"""`python -m timvs` is the `timvs` command."""

import sys

from timvs.commands.cli import main

sys.exit(main())
