"""IonQ's backends and noise models, and which gates each takes."""

import difflib
import re
from collections.abc import Sequence

from cirq_dct.ionq import names
from cirq_dct.ionq.names import SIMULATOR

_QPUS = ("qpu.forte-1", "qpu.forte-enterprise-1", "qpu.forte-enterprise-3")
_NOISE_MODELS = ("ideal", "aria-1", "aria-2", "forte-1", "forte-enterprise-1")
# In IonQ's specification, but not in its list of backends: accepted, and never suggested.
_WITHDRAWN_MODELS = ("harmony", "harmony-1", "harmony-2")
# The partial-angle entangler of each family of machines. None is documented for Harmony.
_ENTANGLERS: dict[str | None, set[str]] = {"forte": {"zz"}, "aria": {"ms"}, "harmony": set()}


def parse_backend(text: str) -> str:
    """IonQ's name for a backend. An unknown `qpu.*` passes: IonQ's own list decides later."""
    name = names.tidy(text)
    is_misspelt = names.spelling_among(name, _QPUS) not in (None, name)
    if name == SIMULATOR or (re.fullmatch(r"qpu\.[a-z0-9][a-z0-9.-]*", name) and not is_misspelt):
        return name
    if re.fullmatch(r"[a-z-]+-\d+", name) and names.family(name):
        return names.backend_name(name)
    raise ValueError(f"Unknown backend {text!r}. {suggestion(name, [SIMULATOR, *_QPUS])}")


def parse_noise_model(text: str) -> str:
    name = names.tidy(text)
    if name not in (*_NOISE_MODELS, *_WITHDRAWN_MODELS):
        raise ValueError(f"Unknown noise model {text!r}. {suggestion(name, _NOISE_MODELS)}")
    return name


def native_entanglers(machine: str, listed: Sequence[str] | None = None) -> set[str]:
    """What a backend or noise model entangles with: by its `listed` gates, else by its name."""
    if listed:
        return {"zz", "ms"} & set(listed)
    return _ENTANGLERS.get(names.family(machine), {"zz", "ms"})


def suggestion(name: str, choices: Sequence[str]) -> str:
    closest = difflib.get_close_matches(name, choices, n=1)
    question = f"Did you mean {closest[0]!r}? " if closest else ""
    return f"{question}Choose from {', '.join(choices)}."
