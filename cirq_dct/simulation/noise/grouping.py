"""Effects gathered into blocks on a few qubits each."""

from collections import defaultdict
from collections.abc import Iterable

import attrs

from cirq_dct.devices.noise_sources.effects import Effect


@attrs.frozen
class Block:
    """Consecutive effects on a few qubits, which an engine applies in one pass over the state."""

    qubits: list[int]
    effects: list[Effect]


def group_into_blocks(effects: Iterable[Effect], width: int) -> list[Block]:
    """Blocks of at most `width` qubits that, applied in order, do what the effects do."""
    blocks: list[Block] = []
    waiting: dict[int, list[Effect]] = defaultdict(list)
    latest: dict[int, int] = {}
    pair: tuple[int, ...] = ()
    for effect in effects:
        if len(effect.qubits) == 1:
            waiting[effect.qubits[0]].append(effect)
            continue
        if effect.qubits == pair and pair[0] not in waiting and pair[1] not in waiting:
            # An entangler's noise follows it, and needs no search.
            blocks[latest[pair[0]]].effects.append(effect)
            continue
        pair = effect.qubits
        index = max(latest.get(qubit, -1) for qubit in effect.qubits)
        if index < 0 or len({*blocks[index].qubits, *effect.qubits}) > width:
            index = len(blocks)
            blocks.append(Block([], []))
        block = blocks[index]
        for qubit in effect.qubits:
            if qubit not in block.qubits:
                block.qubits.append(qubit)
            block.effects.extend(waiting.pop(qubit, ()))
            latest[qubit] = index
        block.effects.append(effect)
    for qubit, trailing in waiting.items():
        if qubit in latest:
            blocks[latest[qubit]].effects.extend(trailing)
        else:
            blocks.append(Block([qubit], trailing))
    return blocks
