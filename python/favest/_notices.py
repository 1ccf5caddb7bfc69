"""The library's notes and warnings, passed on to `logging` and `warnings`."""

import inspect
import logging
import warnings
from collections.abc import Iterable

_logger = logging.getLogger("favest")


class FavestWarning(UserWarning):
    """A result may not be what the caller expects."""

    __module__ = "favest"


def warn(message: str) -> None:
    """Warns at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "favest":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FavestWarning, stacklevel=level)


def report(notices: Iterable[tuple[bool, str]]) -> None:
    """Gives the warnings to `warnings`, and the notes to `logging`."""
    for is_warning, message in notices:
        if is_warning:
            warn(message)
        else:
            _logger.info("%s", message)
