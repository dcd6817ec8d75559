"""Which device qubits a circuit starts on."""

import functools
import math
import random
from collections.abc import Callable, Sequence

import networkx as nx

from cirq_dct.compiler.passes.routing import Layout, Problem, Route, Router
from cirq_dct.compiler.steps import Step, two_qubit_count

_EMBEDDING_TRIES = 3000
# Beam width times couplings, for each pass of the router.
_ROUTING_EFFORT = 1500
_WIDTHS = (3, 24)


def interactions(steps: Sequence[Step], qubits: Sequence[int]) -> nx.Graph:
    """Return the graph of the pairs that the steps couple, with the number of `gates` on each."""
    graph = nx.empty_graph(qubits)
    for step in steps:
        if len(step.qubits) == 2:
            count = graph.get_edge_data(*step.qubits, {"gates": 0})["gates"]
            graph.add_edge(*step.qubits, gates=count + 1)
    return graph


def embed(
    pattern: nx.Graph,
    device: nx.Graph,
    qubit_cost: Callable[[int, int], float] = lambda qubit, place: 0.0,
    to_beat: float = math.inf,
) -> dict[int, int] | None:
    """Place the pattern on a connected part of the device, so that it needs no swaps.

    A branch-and-bound search with a budget, where networkx's would run for ever on a near miss.
    It minimizes `qubit_cost` plus each edge's `gates` times the device edge's `excess`; both
    should be zero at their best, so that a uniform device ends the search at once.
    """
    order = _connected_order(pattern)
    places: dict[int, int] = {}
    best, lowest, tries = None, to_beat, _EMBEDDING_TRIES + len(order)

    def options(qubit: int) -> list[tuple[float, int]]:
        placed = [(places[q], edge["gates"]) for q, edge in pattern[qubit].items() if q in places]
        if placed:
            free = set.intersection(*(set(device[place]) for place, _ in placed))
        else:
            free = {q for place in places.values() for q in device[place]} or set(device)
        return sorted(
            (
                qubit_cost(qubit, place)
                + sum(gates * device[place][other].get("excess", 0) for other, gates in placed),
                place,
            )
            for place in free.difference(places.values())
            if device.degree(place) >= pattern.degree(qubit)
        )

    def extend(spent: float) -> None:
        nonlocal best, lowest, tries
        if len(places) == len(order):
            best, lowest = dict(places), spent
            return
        qubit = order[len(places)]
        for cost, place in options(qubit):
            if spent + cost >= lowest or tries <= 0:
                return
            tries -= 1
            places[qubit] = place
            extend(spent + cost)
            del places[qubit]

    extend(0.0)
    return best


def place_and_route(problem: Problem, router: Router) -> list[Route]:
    """Search for a layout by routing forwards and backwards, each from where the other ended."""
    width = beam_width(problem)
    starts = _starting_layouts(problem, router, width)
    routes = [router.search(problem, starts, width)]
    if router.hub is None:
        back = router.search(problem.reversed(), [routes[0].end], width)
        routes.append(router.search(problem, [back.end], width))
    return routes


def beam_width(problem: Problem) -> int:
    couplings = two_qubit_count(problem.steps)
    return max(_WIDTHS[0], min(_WIDTHS[1], _ROUTING_EFFORT // max(couplings, 1)))


def connected_closure(graph: nx.Graph, qubits: set[int]) -> set[int]:
    """Return the qubits and as few more as join them up, so that a signal can be loaded."""
    qubits = set(qubits)
    while len(parts := sorted(nx.connected_components(graph.subgraph(qubits)), key=min)) > 1:
        paths = nx.multi_source_dijkstra_path(graph, parts[0])
        qubits.update(min((paths[qubit] for qubit in sorted(qubits - parts[0])), key=len))
    return qubits


def find_line(graph: nx.Graph, length: int) -> Layout | None:
    """Return a path through so many qubits, if one turns up."""
    path = nx.path_graph(length)
    nx.set_edge_attributes(path, 1, "gates")
    places = embed(path, graph)
    return places and tuple(places[qubit] for qubit in range(length))  # type: ignore[return-value]


def _starting_layouts(problem: Problem, router: Router, count: int) -> list[Layout]:
    size, distance = problem.num_qubits, router.distance
    centre = min(router.graph, key=lambda q: (sum(sorted(distance[q].values())[:size]), q))
    patch = sorted(router.graph, key=lambda place: (distance[centre][place], place))[:size]
    pairs = (step.qubits for step in problem.steps if len(step.qubits) == 2)
    by_first_use = list(dict.fromkeys([*(q for pair in pairs for q in pair), *range(size)]))

    def lay(order: Sequence[int]) -> Layout:
        return tuple(place for _, place in sorted(zip(order, patch, strict=True)))

    layouts = [lay(by_first_use), lay([*by_first_use[1::-1], *by_first_use[2:]])]
    if router.hub is None:
        layouts += filter(None, [find_line(router.graph, size)])
        shuffled = functools.partial(random.Random(size).sample, by_first_use, size)
        layouts += [lay(shuffled()) for _ in range(4 * count)]
    return layouts


def _connected_order(pattern: nx.Graph) -> list[int]:
    """Order the qubits so that each has as many neighbours as possible before it."""
    order: list[int] = []
    links = dict.fromkeys(sorted(pattern), 0)
    while links:
        qubit = max(links, key=links.__getitem__)
        del links[qubit]
        order.append(qubit)
        for neighbour in pattern[qubit]:
            if neighbour in links:
                links[neighbour] += 1
    return order
