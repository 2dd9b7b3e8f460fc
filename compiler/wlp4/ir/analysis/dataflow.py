"""One solver for every data-flow problem whose facts only grow."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def solve(
    nodes: Sequence[Node],
    inputs_of: Mapping[Node, Iterable[Node]],
    transfer: Callable[[Node, int], int],
) -> dict[Node, int]:
    """The least solution of `result[node] = transfer(node, union of its inputs' results)`.

    Facts are the bits of an int. It is quickest when `nodes` come after their inputs.
    """
    results = dict.fromkeys(nodes, 0)
    readers: dict[Node, list[int]] = {node: [] for node in nodes}
    for index, node in enumerate(nodes):
        for source in inputs_of[node]:
            readers[source].append(index)

    is_waiting = [True] * len(nodes)
    sweep = list(range(len(nodes)))
    while sweep:
        next_sweep: list[int] = []
        while sweep:
            index = heappop(sweep)
            is_waiting[index] = False
            node = nodes[index]
            joined = 0
            for source in inputs_of[node]:
                joined |= results[source]
            result = transfer(node, joined)
            if result != results[node]:
                results[node] = result
                for reader in readers[node]:
                    if not is_waiting[reader]:
                        is_waiting[reader] = True
                        heappush(sweep if reader > index else next_sweep, reader)
        sweep = next_sweep
    return results
