"""The order in which a tape works out the nodes of a graph: in three phases, and like operations together."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from modex_cli.models.simultaneous.graph import LEAVES, Graph

# The phases: what the unknowns do not affect, what they do, and what only the slopes need.
FIXED, VARYING, SLOPES = range(3)

Group = list[int]  # nodes with the same operation, none of which waits for another


class Schedule(NamedTuple):
    """All the nodes that some outputs and slopes need, apart from the unknowns."""

    loads: list[int]
    numbers: list[int]
    phases: list[list[Group]]  # the groups of FIXED, VARYING and SLOPES, each in the order of work
    defined: dict[int, int]  # loads that are not read from the data, each with the node that gives its value


def schedule(
    graph: Graph, outputs: Sequence[int], defines: Sequence[int], unknowns: Sequence[int], slopes: Sequence[int]
) -> Schedule:
    """What must be worked out for these outputs and slopes, and in which order. `Tape` describes the arguments."""
    defined: dict[int, int] = {}
    known = set(unknowns)
    for_outputs: list[int] = []
    for position, output in enumerate(outputs):
        needed = graph.inside([output], known)
        known.update(needed)
        for_outputs += needed
        if position < len(defines):
            defined[defines[position]] = defined.get(output, output)
            known.add(defines[position])
    for_slopes = graph.inside(slopes, known)
    fixed, varying = _fixed_and_varying(graph, _operations(graph, for_outputs), unknowns)
    phases = fixed, varying, _operations(graph, for_slopes)
    groups = [list(_groups(graph, operations, defined)) for operations in phases]
    all_needed = for_outputs + for_slopes
    loads = [node for node in all_needed if graph.nodes[node][0] == "load"]
    numbers = [node for node in all_needed if graph.nodes[node][0] == "number"]
    return Schedule(loads, numbers, groups, defined)


def _operations(graph: Graph, nodes: Sequence[int]) -> list[int]:
    return [node for node in nodes if graph.nodes[node][0] not in LEAVES]


def _fixed_and_varying(graph: Graph, operations: Sequence[int], unknowns: Sequence[int]) -> tuple[list[int], list[int]]:
    """The operations that the unknowns do not affect, and those that they do. Each must come after its operands."""
    fixed = []
    varying = []
    affected = set(unknowns)
    for node in operations:
        if affected.isdisjoint(graph.nodes[node][1:]):
            fixed.append(node)
        else:
            varying.append(node)
            affected.add(node)
    return fixed, varying


class _Waiting(NamedTuple):
    """How the operations of one phase wait for each other. Each field is by node."""

    users: dict[int, list[int]]  # the operations that wait for it
    waits: dict[int, int]  # how many it waits for
    height: dict[int, int]  # the length of the longest chain that waits for it


def _waiting(graph: Graph, operations: Sequence[int], defined: Mapping[int, int]) -> _Waiting:
    users: dict[int, list[int]] = {node: [] for node in operations}
    waits = dict.fromkeys(operations, 0)
    height = dict.fromkeys(operations, 0)
    for node in reversed(operations):
        for operand in graph.nodes[node][1:]:
            source = defined.get(operand, operand)
            if source in users:
                users[source].append(node)
                waits[node] += 1
                height[source] = max(height[source], height[node] + 1)
    return _Waiting(users, waits, height)


def _groups(graph: Graph, operations: Sequence[int], defined: Mapping[int, int]) -> Iterator[Group]:
    """These operations in groups of one kind, each group after those that it needs.

    The kind with the longest chain waiting for it goes first. Meanwhile the groups of the other kinds can grow.
    """
    users, waits, height = _waiting(graph, operations, defined)
    ready: dict[str, Group] = {}
    urgency: dict[str, int] = {}
    freed = [node for node in operations if not waits[node]]
    while freed or ready:
        for node in freed:
            kind = graph.nodes[node][0]
            ready.setdefault(kind, []).append(node)
            urgency[kind] = max(urgency.get(kind, 0), height[node])
        kind = max(ready, key=urgency.__getitem__)
        group = ready.pop(kind)
        urgency[kind] = 0
        yield group
        freed = []
        for node in group:
            for user in users[node]:
                waits[user] -= 1
                if not waits[user]:
                    freed.append(user)
