"""Calling other libraries' readers, which fail on a damaged file in any way at all."""

import contextlib
import warnings
from collections.abc import Iterator


class Refusal(ValueError):
    """A message that already names its cause, and so passes through `failing_as`."""


@contextlib.contextmanager
def failing_as(message: str) -> Iterator[None]:
    """Turn whatever a library raises into this message, and drop its warnings."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (Refusal, ImportError):
        raise
    except Exception:
        raise Refusal(message) from None
