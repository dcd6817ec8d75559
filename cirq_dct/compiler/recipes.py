"""Which recipes are worth trying on a device."""

import itertools
from collections.abc import Iterator

from cirq_dct.devices import DeviceProfile
from cirq_dct.transforms.recipe import Construction, Recipe, Wiring

CORE_SIZES = (4, 3)
_WIRINGS: dict[str, tuple[Wiring, ...]] = {"all": ("any",), "chain": ("chain",), "star": ("star",)}
_GENERAL_WIRINGS: tuple[Wiring, ...] = ("chain", "any", "star")


def recipes_for(
    profile: DeviceProfile, construction: Construction, ancillas: int, *, approximate: bool
) -> Iterator[Recipe]:
    """Yield the variants of a construction that could be the best on this device."""
    if construction == "paper":
        yield Recipe("paper")
        return
    wirings = _WIRINGS.get(profile.topology, _GENERAL_WIRINGS)
    if approximate and "any" not in wirings:
        wirings = (*wirings, "any")
    for wiring, core in itertools.product(wirings, CORE_SIZES):
        for parities in _fourier_styles(wiring, profile.tunable, approximate):
            yield Recipe(
                construction,
                ancillas,
                core,
                wiring,
                parities,
                windows=True,
                tunable=profile.tunable,
            )


def describe(recipe: Recipe, ancillas: int) -> str:
    """Return a name for the circuit that a recipe gave, such as "lean, 2 ancillas, for a chain"."""
    parts: list[str] = [recipe.construction]
    if ancillas:
        parts.append(f"{ancillas} ancilla" + "s" * (ancillas > 1))
    if recipe.parities and recipe.construction != "fitted":
        parts.append("parity network")
    if recipe.wiring != "any":
        parts.append(f"for a {recipe.wiring}")
    return ", ".join(parts)


def _fourier_styles(wiring: Wiring, tunable: bool, approximate: bool) -> tuple[bool, ...]:
    """Return the values of `Recipe.parities` to try. Only controlled phases can be dropped."""
    if wiring == "chain":
        return (True,)
    return (False, True) if tunable or approximate else (True,)
