"""Order the blocks so that control runs straight on where a jump would cost most.

This is Pettis and Hansen's method: take the edges from the most valuable down, and join the chains
of blocks at their two ends. A loop that tests at its top ends up with the test at its bottom.
"""

from typing import NamedTuple

from wlp4.ir.analysis.dominators import Dominators
from wlp4.ir.analysis.graph import reverse_postorder
from wlp4.ir.analysis.loops import Loops
from wlp4.ir.code import Block, Condition, Goal, Module, Procedure
from wlp4.ir.rewiring import Rewiring

_TRIPS = 8
"""A guess at how often a loop goes round."""

_HOTTEST = 1e100
_CHANCE_OF_HOLDING = {Condition.EQUAL: 0.375, Condition.NOT_EQUAL: 0.625}


class _Link(NamedTuple):
    """Two blocks that could be neighbours, and the jumps that this would save."""

    saving: float
    first: Block
    second: Block


def lay_out_blocks(module: Module, goal: Goal) -> None:
    for procedure in module.procedures:
        if len(procedure.blocks) > 1:
            order = reverse_postorder(procedure)
            procedure.blocks = _chain(order, _links(procedure, order, goal))


def _links(procedure: Procedure, order: list[Block], goal: Goal) -> list[_Link]:
    """The best come first."""
    graph = Rewiring(procedure)
    counts = _estimate_counts(procedure, order)
    links = []
    for block in order:
        if not block.successors:
            continue
        # A branch with neither target next needs a jump, but only for its rarer way.
        saving = min(counts[block]) if goal is Goal.SPEED else 1.0
        if len(block.successors) == 1:
            share = 0.25 if graph.is_idle(block) else 1.0
            links.append(_Link(saving * share, block, block.successors[0]))
            continue
        one, other = block.successors
        if graph.is_idle(one) and graph.is_idle(other) and one.successors == other.successors:
            # Whichever of the two turns out to need no copies, the other is then in line.
            links += [_Link(saving, block, one), _Link(saving, one, other)]
            links.append(_Link(saving, other, other.successors[0]))
        for target in block.successors:
            # A branch has two chances, so it yields to blocks with one.
            is_contested = len(graph.incoming[target]) > 1
            share = 0.2 if graph.is_idle(target) else 0.8 if is_contested else 0.9
            links.append(_Link(saving * share, block, target))
    return sorted(links, key=lambda link: (-link.saving, -min(counts[link.first])))


def _estimate_counts(procedure: Procedure, order: list[Block]) -> dict[Block, list[float]]:
    """How often, in one call, each block goes to each of its successors."""
    loops = Loops(procedure, Dominators(procedure))
    arrivals = dict.fromkeys(order, 0.0) | {order[0]: 1.0}
    counts = {}
    for block in order:
        count = arrivals[block]
        loop = loops.innermost.get(block)
        if loop is not None and loop.header is block:
            count = min(count * _TRIPS, _HOTTEST)
        counts[block] = [count] * len(block.successors)
        if (condition := block.instructions[-1].condition) is not None:
            chance = _CHANCE_OF_HOLDING.get(condition, 0.5)
            first, second = block.successors
            if loop is not None and (first in loop) != (second in loop):
                chance = 1 - 1 / _TRIPS if first in loop else 1 / _TRIPS
            counts[block] = [count * chance, count * (1 - chance)]
        for successor, share in zip(block.successors, counts[block], strict=True):
            arrivals[successor] += share
    return counts


def _chain(order: list[Block], links: list[_Link]) -> list[Block]:
    following: dict[Block, Block] = {}
    preceded = set()
    other_end = {block: block for block in order}
    for _, first, second in links:
        if first not in following and second not in preceded and other_end[first] is not second:
            following[first] = second
            preceded.add(second)
            head, tail = other_end[first], other_end[second]
            other_end[head], other_end[tail] = tail, head
    blocks = []
    for head in order:
        if head not in preceded:
            blocks.append(head)
            while blocks[-1] in following:
                blocks.append(following[blocks[-1]])
    return blocks
