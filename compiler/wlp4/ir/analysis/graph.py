"""The flow graph, whose nodes are blocks and whose edges are the targets of their terminators."""

from typing import NamedTuple

from wlp4.ir.code import Block, Procedure


def predecessors(procedure: Procedure) -> dict[Block, list[Block]]:
    found: dict[Block, list[Block]] = {block: [] for block in procedure.blocks}
    for block in procedure.blocks:
        for successor in block.successors:
            found[successor].append(block)
    return found


def reverse_postorder(procedure: Procedure) -> list[Block]:
    """The reachable blocks, each before its successors except along an edge that closes a cycle.

    A branch's first target comes before its second where it can, as in the source.
    """
    return search_depth_first(procedure).postorder[::-1]


class Search(NamedTuple):
    reached_from: dict[Block, Block]
    """In the order of discovery. The entry is reached from itself."""

    postorder: list[Block]


def search_depth_first(procedure: Procedure) -> Search:
    entry = procedure.blocks[0]
    reached_from = {entry: entry}
    postorder = []
    path = [(entry, reversed(entry.successors))]
    while path:
        block, untried = path[-1]
        for successor in untried:
            if successor not in reached_from:
                reached_from[successor] = block
                path.append((successor, reversed(successor.successors)))
                break
        else:
            postorder.append(block)
            path.pop()
    return Search(reached_from, postorder)
