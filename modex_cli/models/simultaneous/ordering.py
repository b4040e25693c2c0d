"""Which equation determines which unknown, and the order to solve them in. Both are known by their numbers."""

from collections.abc import Sequence


def match(holds: Sequence[Sequence[int]], preferred: Sequence[Sequence[int]]) -> dict[int, int]:
    """As many unknowns as possible, each with an equation of its own that `holds` it.

    Equations first take the best free unknown that they prefer. The rest get theirs by the fewest exchanges.
    """
    owner: dict[int, int] = {}
    taken: dict[int, int] = {}
    for rank in range(max(map(len, preferred), default=0)):
        for equation, wishes in enumerate(preferred):
            wish = wishes[rank] if rank < len(wishes) else -1
            if equation not in taken and wish not in owner and wish in holds[equation]:
                owner[wish], taken[equation] = equation, wish
    dead_ends: set[int] = set()
    for equation in range(len(holds)):
        if equation in taken:
            continue
        reached_from: dict[int, int] = {}
        free, waiting = None, [equation]
        for each in waiting:
            new = [unknown for unknown in holds[each] if unknown not in reached_from and unknown not in dead_ends]
            reached_from |= dict.fromkeys(new, each)
            free = next((unknown for unknown in new if unknown not in owner), None)
            if free is not None:
                break
            waiting += [owner[unknown] for unknown in new]
        else:
            dead_ends.update(reached_from)
        while free is not None:
            each = reached_from[free]
            owner[free], taken[each], free = each, free, taken.get(each)
    return owner


def rivals(equation: int, holds: Sequence[Sequence[int]], owner: dict[int, int]) -> list[int]:
    """The equations that take all the unknowns that an unmatched one could have had, the nearest first."""
    found, seen = [equation], {equation}
    for each in found:
        new = [owner[unknown] for unknown in holds[each] if owner[unknown] not in seen]
        seen.update(new)
        found += new
    return found[1:]


def feedback_last(block: Sequence[int], needs: Sequence[Sequence[int]]) -> list[int]:
    """A block in an order where each needs only earlier ones, and a few at the end that break all circles.

    Elimination in this order fills in little more than the columns of those few.
    """
    needed = {member: set(needs[member]).intersection(block) - {member} for member in block}
    users: dict[int, set[int]] = {member: set() for member in block}
    for member, others in needed.items():
        for other in others:
            users[other].add(member)
    early: list[int] = []
    late: list[int] = []
    feedback: list[int] = []
    changed = list(block)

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
        elif (member := changed.pop()) in needed and not (needed[member] and users[member]):
            take(member, late if needed[member] else early)
    return [*early, *reversed(late), *reversed(feedback)]


def blocks(needs: Sequence[Sequence[int]]) -> list[list[int]]:
    """The strongly connected components, each after those that it needs (Tarjan's method, without recursion)."""
    found: list[list[int]] = []
    lowest = [-1] * len(needs)
    stack: list[int] = []
    for root in range(len(needs)):
        if lowest[root] >= 0:
            continue
        lowest[root], path = 0, [(root, 0, iter(needs[root]))]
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
                for each in stack[position:]:
                    lowest[each] = len(needs)
                del stack[position:]
    return found
