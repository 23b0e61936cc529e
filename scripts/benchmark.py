"""Compare the ways to plan on a folder of datasets. docs/benchmarks.md has the method."""

import sys

from environment import enter

if __name__ == "__main__":
    enter()
    from benchmarking.main import main

    sys.exit(main())
