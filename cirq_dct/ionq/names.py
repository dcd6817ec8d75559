"""Names from the service, whose spelling and case differ from place to place."""

import re
from collections.abc import Iterable

SIMULATOR = "simulator"
FAMILIES = ("forte", "aria", "harmony")


def tidy(text: object) -> str:
    """In lower case, with hyphens between the words."""
    return re.sub(r"[\s_]+", "-", str(text).strip().lower())


def folded(text: object) -> str:
    """What all spellings of a name share: "QPU.Forte_1" and "forte-1" both give "forte1"."""
    return re.sub(r"^(ionq)?(qpu)?(?=.)", "", re.sub(r"[\W_]", "", str(text).lower()))


def spelling_among(name: str, choices: Iterable[str]) -> str | None:
    return next((choice for choice in choices if folded(choice) == folded(name)), None)


def family(machine: str) -> str | None:
    return next((name for name in FAMILIES if folded(machine).startswith(name)), None)


def backend_name(text: object) -> str:
    """A backend's name as IonQ's specification writes it."""
    name = re.sub(r"^ionq[.-]", "", tidy(text))
    if name != SIMULATOR and family(name):
        return "qpu." + re.sub(r"^qpu[.-]?", "", name)
    return name


def job_status(text: object) -> str:
    return {"cancelled": "canceled", "complete": "completed"}.get(tidy(text), tidy(text))


def means_debiasing(text: object) -> bool:
    """The specification says "debiasing", and the service "Debias"."""
    return folded(text).startswith("debias")
