"""Which equation determines which unknown, and the order to solve them in. Both are known by their numbers."""

from collections.abc import Sequence


def match(holds: Sequence[Sequence[int]], preferred: Sequence[Sequence[int]]) -> dict[int, int]:
    """The equation of each unknown, for as many unknowns as can have one of their own that `holds` them.

    Equations first take the best free unknown that they prefer. The rest get theirs by the fewest exchanges.
    """
    owner = _match_by_preference(holds, preferred)
    taken = {equation: unknown for unknown, equation in owner.items()}
    dead_ends: set[int] = set()  # unknowns from which no exchanges lead to a free one
    for equation in range(len(holds)):
        if equation in taken:
            continue
        free, reached_from = _nearest_free(equation, holds, owner, dead_ends)
        if free is None:
            dead_ends.update(reached_from)
        # Back along the path, each equation takes the free unknown and gives up its own.
        while free is not None:
            taker = reached_from[free]
            given_up = taken.get(taker)
            owner[free] = taker
            taken[taker] = free
            free = given_up
    return owner


def _match_by_preference(holds: Sequence[Sequence[int]], preferred: Sequence[Sequence[int]]) -> dict[int, int]:
    """The equation of each unknown, when all first wishes are served before any second wish, and so on."""
    owner: dict[int, int] = {}
    served: set[int] = set()
    for rank in range(max(map(len, preferred), default=0)):
        for equation, wishes in enumerate(preferred):
            if equation in served or rank >= len(wishes):
                continue
            wish = wishes[rank]
            if wish not in owner and wish in holds[equation]:
                owner[wish] = equation
                served.add(equation)
    return owner


def _nearest_free(
    start: int, holds: Sequence[Sequence[int]], owner: dict[int, int], dead_ends: set[int]
) -> tuple[int | None, dict[int, int]]:
    """Search from an equation to its unknowns, on to their owners, and so on, until an unknown has no owner.

    Returns that unknown or None, and for each unknown on the way, the equation that it was reached from.
    """
    reached_from: dict[int, int] = {}
    waiting = [start]
    for equation in waiting:  # the list grows meanwhile
        for unknown in holds[equation]:
            if unknown in reached_from or unknown in dead_ends:
                continue
            reached_from[unknown] = equation
            if unknown not in owner:
                return unknown, reached_from
            waiting.append(owner[unknown])
    return None, reached_from


def rivals(equation: int, holds: Sequence[Sequence[int]], owner: dict[int, int]) -> list[int]:
    """The equations that take all the unknowns that an unmatched one could have had, the nearest first."""
    found = [equation]
    seen = {equation}
    for rival in found:  # the list grows meanwhile
        new = [owner[unknown] for unknown in holds[rival] if owner[unknown] not in seen]
        seen.update(new)
        found += new
    return found[1:]


def feedback_last(block: Sequence[int], needs: Sequence[Sequence[int]]) -> list[int]:
    """A block's equations in an order where each needs only earlier ones, and a few at the end that break all circles.

    Elimination in this order fills in little more than the columns of those few.
    """
    needed = {member: set(needs[member]).intersection(block) - {member} for member in block}
    users: dict[int, set[int]] = {member: set() for member in block}
    for member, others in needed.items():
        for other in others:
            users[other].add(member)
    early: list[int] = []  # these need none of those that were left
    late: list[int] = []  # none of those that were left needs these
    feedback: list[int] = []
    changed = list(block)  # members to look at again

    def take(member: int, into: list[int]) -> None:
        into.append(member)
        for other in needed.pop(member):
            users[other].discard(member)
            changed.append(other)
        for other in users.pop(member):
            needed[other].discard(member)
            changed.append(other)

    while needed:
        if not changed:
            take(max(needed, key=lambda member: len(needed[member]) * len(users[member])), feedback)
            continue
        member = changed.pop()
        if member not in needed:
            continue
        if not needed[member]:
            take(member, early)
        elif not users[member]:
            take(member, late)
    return [*early, *reversed(late), *reversed(feedback)]


def blocks(needs: Sequence[Sequence[int]]) -> list[list[int]]:
    """The groups of equations that must be solved together, each after those that it needs.

    They are the strongly connected components, found by Tarjan's method without recursion.
    """
    found: list[list[int]] = []
    lowest = [-1] * len(needs)  # the lowest place on the stack that each leads to; -1 until it is visited
    stack: list[int] = []
    for root in range(len(needs)):
        if lowest[root] >= 0:
            continue
        lowest[root] = 0
        path = [(root, 0, iter(needs[root]))]
        stack.append(root)
        while path:
            node, position, others = path[-1]
            for other in others:
                if lowest[other] < 0:
                    lowest[other] = len(stack)
                    path.append((other, len(stack), iter(needs[other])))
                    stack.append(other)
                    break
                lowest[node] = min(lowest[node], lowest[other])
            else:
                path.pop()
                if lowest[node] < position:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
                    continue
                found.append(sorted(stack[position:]))
                for member in stack[position:]:
                    lowest[member] = len(needs)
                del stack[position:]
    return found
