"""Coupling graphs of the regular topologies, at any size."""

import math
from typing import Literal

import networkx as nx

Topology = Literal["all", "chain", "star", "grid", "custom"]


def grid_position(index: int) -> tuple[int, int]:
    """The (row, column) of a grid qubit.

    Qubits snake round a growing square, so that the numbering does not depend on the size
    and qubit i is always next to qubit i + 1:

        0 1 8
        3 2 7
        4 5 6
    """
    shell = math.isqrt(index)
    step = index - shell * shell
    row, column = (step, shell) if step <= shell else (shell, 2 * shell - step)
    return (row, column) if shell % 2 else (column, row)


def patch_size(topology: Topology, num_qubits: int) -> int:
    """The size of the patch that holds `num_qubits`: a grid grows by whole rows and columns."""
    if topology != "grid":
        return num_qubits
    side = math.isqrt(num_qubits - 1) + 1
    return side * (side - 1) if num_qubits <= side * (side - 1) else side * side


def are_neighbours(topology: Topology, i: int, j: int) -> bool:
    """Whether a regular topology couples two distinct qubits."""
    if topology == "grid":
        return math.dist(grid_position(i), grid_position(j)) == 1
    return {"all": True, "chain": abs(i - j) == 1, "star": 0 in (i, j)}[topology]


def regular_graph(topology: Topology, size: int) -> nx.Graph:
    """The couplings among the first `size` qubits. Grid nodes carry their `position`."""
    if topology == "all":
        return nx.complete_graph(size)
    if topology == "chain":
        return nx.path_graph(size)
    if topology == "star":
        return nx.star_graph(size - 1)
    index_at = {grid_position(index): index for index in range(size)}
    graph = nx.Graph()
    graph.add_nodes_from((index, {"position": place}) for place, index in index_at.items())
    for (row, column), index in index_at.items():
        for place in ((row + 1, column), (row, column + 1)):
            if place in index_at:
                graph.add_edge(index, index_at[place])
    return graph
