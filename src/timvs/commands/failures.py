"""The one error handler, for the command and the scripts."""

import io
import signal
import sys
from collections.abc import Callable

from timvs.commands.console import show_warnings
from timvs.support.errors import InputError, TimvsError

_INTERRUPTED = 130


def exit_status_of(work: Callable[[], None]) -> int:
    """Do the work, and tell of its warnings and its failure in words."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    show_warnings()
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        work()
    except TimvsError as error:
        return _fail(str(error), error.exit_status)
    except OSError as error:
        return _fail(f"{error}. Check the path and its permissions.", InputError.exit_status)
    except MemoryError:
        return _fail("the memory ran out. Plan a shorter window.", InputError.exit_status)
    except KeyboardInterrupt:
        return _fail("interrupted.", _INTERRUPTED)
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _fail(message: str, status: int) -> int:
    print(f"Error: {message}", file=sys.stderr)
    return status
