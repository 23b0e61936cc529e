"""What a worker may run in a test. It imports this by name."""

import subprocess
import sys


def start_a_program():
    """Yield the id of a program that runs for long, as a solver may, and wait for it."""
    with subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]) as program:
        yield program.pid
