"""The blueprints that are worth compiling for a transform or a user's circuit."""

from collections.abc import Iterator
from typing import NamedTuple

from cirq_dct.compiler.options import Options
from cirq_dct.compiler.recipes import CORE_SIZES, describe, recipes_for
from cirq_dct.compiler.user_circuits import UserCircuit
from cirq_dct.devices import DeviceProfile
from cirq_dct.transforms import Blueprint, Transform
from cirq_dct.transforms.constructions import applies
from cirq_dct.transforms.kinds import register_size
from cirq_dct.transforms.recipe import Construction, Recipe

Source = Transform | UserCircuit
_NO_LIMIT = 10**6


class Design(NamedTuple):
    name: str
    construction: Construction
    blueprint: Blueprint


def designs_for(source: Source, profile: DeviceProfile, options: Options) -> list[Design]:
    """Return the distinct blueprints that fit, or raise ValueError with the reason for none."""
    profile.graph(source.num_qubits)
    room = (profile.max_qubits or _NO_LIMIT) - source.num_qubits
    allowed = min(room, _NO_LIMIT if options.max_ancillas is None else options.max_ancillas)

    designs: dict[object, Design] = {}
    fewest = _NO_LIMIT
    for recipe in _recipes(source, profile, options, allowed):
        blueprint = _build(source, recipe, options, allowed)
        ancillas = len(blueprint.qubits) - source.num_qubits
        fewest = min(fewest, ancillas)
        if ancillas <= allowed:
            design = Design(describe(recipe, ancillas), recipe.construction, blueprint)
            designs.setdefault(blueprint, design)
    if designs:
        return list(designs.values())

    subject = f"the {source}" if isinstance(source, Transform) else "this circuit"
    if fewest == _NO_LIMIT:
        raise ValueError(f"There is no {options.construction} construction for {subject}.")
    profile.graph(source.num_qubits + fewest)
    raise ValueError(
        f"The {options.construction or 'smallest'} construction of {subject} needs {fewest} "
        f"ancilla{'s' * (fewest > 1)}, but max_ancillas is {options.max_ancillas}."
    )


def _parts(source: Source) -> list[tuple[str, int]]:
    """Return the kind and order of each one-dimensional transform in the source."""
    if isinstance(source, Transform):
        return [(source.kind, order) for order in source.orders]
    return [(gate.kind, gate.order) for gate in source.gates]


def _recipes(
    source: Source, profile: DeviceProfile, options: Options, allowed: int
) -> Iterator[Recipe]:
    parts = _parts(source)
    widest = max((register_size(*part) for part in parts), default=0)
    for construction in _constructions(options, cramped=allowed < widest - max(CORE_SIZES)):
        # These take a qubit for the mirror image before any flags.
        extra = [
            k for k, _ in parts if k == "dst1" or (construction == "mirrored" and k[-1] == "2")
        ]
        flags = max(0, allowed - (len(extra) if construction == "mirrored" else bool(extra)))
        approximate = options.approximation is not None
        seen = set()
        for recipe in recipes_for(profile, construction, flags, approximate=approximate):
            folds = tuple(recipe.folds(n + (k[-1] == "1")) * (k[-1] != "4") for k, n in parts)
            variant = (recipe.wiring, recipe.parities, folds)
            if variant not in seen and (any(applies(recipe, *p) for p in parts) or not parts):
                seen.add(variant)
                yield recipe


def _constructions(options: Options, *, cramped: bool) -> list[Construction]:
    if options.construction:
        return [options.construction]
    constructions: list[Construction] = ["lean"]
    if not options.symbolic:
        constructions.append("fitted")
    if options.measured_only:
        constructions.append("mirrored")
    # The paper's circuits can win only where there is no room for flags.
    return [*constructions, "paper"] if cramped else constructions


def _build(source: Source, recipe: Recipe, options: Options, allowed: int) -> Blueprint:
    if isinstance(source, UserCircuit):
        return source.build(recipe, symbolic=options.symbolic)
    settings = {"symbolic": options.symbolic, "measured_only": options.measured_only}
    if recipe.wiring == "chain" and len(source.shape) > 1:
        # Two stretches of a chain, each with its own ancillas, need no routing.
        apart = source.build(recipe, share_ancillas=False, **settings)
        if len(apart.qubits) - source.num_qubits <= allowed:
            return apart
    return source.build(recipe, **settings)
