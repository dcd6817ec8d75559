"""Packing entries into as few jobs as IonQ's limits allow."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import attrs

from cirq_dct.compiler import Compiled
from cirq_dct.ionq import wire
from cirq_dct.ionq.batches.record import Entry
from cirq_dct.ionq.names import SIMULATOR
from cirq_dct.ionq.records import CircuitSummary
from cirq_dct.ionq.request import MAX_GATES, JobRequest

# IonQ's limits for one job. It takes 10 MB, of which some is left for names and settings.
MAX_CIRCUITS = 5000
MAX_BYTES = 9_500_000
# Ours, for a whole batch, which is held in memory.
_MAX_RESULTS = 20_000
_MAX_BATCH_GATES = 3_000_000


class Item(NamedTuple):
    """An entry, the `input` of each of its circuits, and the settings that they run with."""

    entry: Entry
    programs: Sequence[dict[str, Any]]
    settings: dict[str, Any]
    compiled: Compiled

    @classmethod
    def of(cls, request: JobRequest) -> Self:
        ideal = tuple(request.ideal.tolist())
        entry = Entry(summary=request.summary, decoding=request.decoding, ideal=ideal)
        return cls(entry, [request.body["input"]], wire.settings_of(request.body), request.compiled)

    @property
    def gates(self) -> int:
        return sum(len(program["circuit"]) for program in self.programs)


class PartRequest(NamedTuple):
    body: dict[str, Any]
    entries: tuple[Entry, ...]


@attrs.frozen(kw_only=True, eq=False)
class BatchRequest:
    """A circuit, a signed transform or many of either, ready for `submit`.

    Attributes:
        shape: How the results are arranged; () for a lone one.
        post_select: Whether the results are post-selected unless asked otherwise.
    """

    _items: tuple[Item, ...] = attrs.field(repr=False)
    _parts: tuple[PartRequest, ...] = attrs.field(repr=False)
    shape: tuple[int, ...]
    post_select: bool

    @property
    def bodies(self) -> tuple[dict[str, Any], ...]:
        """The JSON of each job that is posted to IonQ."""
        return tuple(part.body for part in self._parts)

    @property
    def body(self) -> dict[str, Any]:
        """The JSON that is posted, if one job holds it all."""
        if len(self._parts) > 1:
            raise ValueError(f"The batch goes as {len(self._parts)} jobs. See `bodies`.")
        return self._parts[0].body

    @property
    def compiled(self) -> Compiled:
        """The first circuit, which follows the loading of any signal."""
        return self._items[0].compiled

    @property
    def summary(self) -> CircuitSummary:
        """The device and the gate counts of the first circuit."""
        return self._items[0].entry.summary

    @property
    def is_for_qpu(self) -> bool:
        """Whether the jobs go to a real machine, and not to IonQ's simulator."""
        return self._parts[0].body["backend"] != SIMULATOR


def check_count(results: int) -> None:
    if not results:
        raise ValueError("There is nothing to send: the list or the sweep is empty.")
    if results > _MAX_RESULTS:
        raise ValueError(f"A batch holds at most {_MAX_RESULTS:,} results, not {results:,}.")


def packed(items: Iterable[Item], shape: Sequence[int], post_select: bool) -> BatchRequest:
    """Number the items in their order. Only those with the same settings can share a job."""
    numbered, groups, gates = [], dict[str, list[Item]](), 0
    for index, item in enumerate(items):
        numbered.append(item._replace(entry=item.entry.model_copy(update={"index": index})))
        if item.programs:
            settings = json.dumps([item.settings, item.programs[0]["gateset"]], sort_keys=True)
            groups.setdefault(settings, []).append(numbered[-1])
        if (gates := gates + item.gates) > _MAX_BATCH_GATES:
            raise ValueError(
                f"A batch holds at most {_MAX_BATCH_GATES:,} gates, which its first "
                f"{index + 1:,} results already pass. Send it in pieces."
            )
    if not groups:
        raise ValueError("Every signal is all zero, and no quantum state has zero length.")
    if len(backends := {item.settings["backend"] for item in numbered}) > 1:
        raise ValueError(f"A batch goes to one backend, not to {' and '.join(sorted(backends))}.")
    shares = [share for group in groups.values() for share in _within_limits(group)]
    shares[0] += [item for item in numbered if not item.programs]
    parts = tuple(_part(share, number, len(shares)) for number, share in enumerate(shares, 1))
    return BatchRequest(
        items=tuple(numbered), parts=parts, shape=tuple(shape), post_select=post_select
    )


def joined(requests: Sequence[JobRequest | BatchRequest]) -> BatchRequest:
    """One batch with the results of all the requests in a row."""
    items = [
        item
        for each in requests
        for item in ([Item.of(each)] if isinstance(each, JobRequest) else each._items)
    ]
    check_count(len(items))
    if len({each.post_select for each in requests}) > 1:
        raise ValueError("The requests of a batch must agree on post_select.")
    return packed(items, [len(items)], requests[0].post_select)


def circuit_name(place: int) -> str:
    return f"cirq-dct circuit {place}"


def _within_limits(items: Sequence[Item]) -> Iterator[list[Item]]:
    """An entry's circuits stay together, so that the machine drifts little between them."""
    limits = (MAX_CIRCUITS, MAX_GATES, MAX_BYTES)
    share: list[Item] = []
    used = [0, 0, 0]
    for item in items:
        sizes = [len(item.programs), item.gates, len(json.dumps(item.programs))]
        if any(size > limit for size, limit in zip(sizes, limits, strict=True)):
            raise ValueError(
                f"One result takes {item.gates:,} gates in {sizes[2] / 1e6:.1f} MB, and IonQ "
                f"accepts {MAX_GATES:,} in 10 MB. Use a shorter signal or circuit."
            )
        used = [so_far + size for so_far, size in zip(used, sizes, strict=True)]
        if any(total > limit for total, limit in zip(used, limits, strict=True)):
            yield share
            share, used = [], sizes
        share.append(item)
    yield share


def _part(items: Sequence[Item], number: int, count: int) -> PartRequest:
    programs = [program for item in items for program in item.programs]
    label, kind, program = items[0].entry.summary.label, "ionq.circuit.v1", programs[0]
    if len(programs) > 1:
        label, kind = f"{label} ({len(programs)} circuits)", "ionq.multi-circuit.v1"
        circuits = [
            {"name": circuit_name(place), "qubits": each["qubits"], "circuit": each["circuit"]}
            for place, each in enumerate(programs)
        ]
        widest = max(each["qubits"] for each in programs)
        program = {"gateset": program["gateset"], "qubits": widest, "circuits": circuits}
    body = {"type": kind, **items[0].settings, "input": program}
    # Two parts can hold the same circuits, and must still be told apart in IonQ's list.
    part = f" part {number} of {count}" * (count > 1)
    return PartRequest(wire.labelled(body, label, part), tuple(item.entry for item in items))
