"""The library's failures, in the words of the command line."""

import contextlib
import difflib
import os
import re

_TYPED = {
    "density_matrix": "density-matrix",
    "max_ancillas": "--max-ancillas",
    "max_order": "--max-order",
    "measured_only": "--measured-only",
    "noise_scale": "--noise-scale",
}
# What is quoted, or is part of a path, is the user's own text.
_NAME = re.compile(rf"""(?<!\w)'[^']*'|"[^"]*"|(?<!\S)(?:{"|".join(_TYPED)})(?=[.,]?(?:\s|$))""")


def as_typed(message: str) -> str:
    """The message with Python's keyword arguments spelt as options."""
    return _NAME.sub(lambda match: _TYPED.get(match[0], match[0]), message)


def failure_text(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "The memory ran out. Choose fewer points or another --engine."
    if isinstance(error, OSError) and error.strerror:
        if not error.filename:
            return f"{error.strerror}."
        hint = _similar_file(str(error.filename)) if isinstance(error, FileNotFoundError) else ""
        return f"{error.filename}: {error.strerror}.{hint}"
    return as_typed(str(error))


def _similar_file(path: str) -> str:
    folder, name = os.path.split(path)
    with contextlib.suppress(OSError):
        others = set(os.listdir(folder or os.curdir)) - {name}
        for close in difflib.get_close_matches(name, others, n=1, cutoff=0.8):
            return f" Did you mean {os.path.join(folder, close)}?"
    return ""
