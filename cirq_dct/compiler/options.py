"""The options of a compilation, checked."""

import math
import numbers
from typing import Any, Literal, get_args

import attrs

from cirq_dct.transforms.recipe import Construction

Objective = Literal["fidelity", "two_qubit_gates"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
CONSTRUCTIONS: tuple[Construction, ...] = get_args(Construction)


@attrs.frozen(kw_only=True)
class Options:
    """See `compile_for`."""

    objective: Objective = "fidelity"
    symbolic: bool = False
    construction: Construction | None = None
    max_ancillas: int | None = None
    measured_only: bool = False
    approximation: float | Literal["auto"] | None = None

    def __attrs_post_init__(self) -> None:
        _check_choice("objective", self.objective, OBJECTIVES)
        if self.construction is not None:
            _check_choice("construction", self.construction, CONSTRUCTIONS)
        ancillas, bound = self.max_ancillas, self.approximation
        if ancillas is not None and not (isinstance(ancillas, numbers.Integral) and ancillas >= 0):
            raise ValueError(f"max_ancillas must be a whole number from 0 up, not {ancillas!r}.")
        is_bound = isinstance(bound, numbers.Real) and not isinstance(bound, bool)
        if bound not in (None, "auto") and not (is_bound and 0 <= float(bound) < math.inf):
            raise ValueError(f'approximation must be "auto" or a bound from 0 up, not {bound!r}.')
        if self.construction == "fitted" and self.symbolic:
            raise ValueError("Fitted circuits hold plain numbers, so they cannot keep ω symbolic.")
        if self.construction == "mirrored" and not self.measured_only:
            raise ValueError(
                "The mirrored construction is only right once measured: set measured_only."
            )


def _check_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
