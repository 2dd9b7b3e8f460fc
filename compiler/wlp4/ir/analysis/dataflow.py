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

    def update(node: Node) -> bool:
        joined = 0
        for source in inputs_of[node]:
            joined |= results[source]
        before, results[node] = results[node], transfer(node, joined)
        return results[node] != before

    for node in nodes:
        update(node)
    # That leaves what was read before it was known, round a loop. The outermost loop goes first,
    # so that its facts reach the bottom of a nest in one wave rather than a wave for each level.
    for index in reversed(range(len(nodes))):
        wave = [reader for reader in readers[nodes[index]] if reader <= index]
        waiting = set(wave)
        while wave:
            current = heappop(wave)
            waiting.remove(current)
            if update(nodes[current]):
                for reader in readers[nodes[current]]:
                    if reader not in waiting:
                        waiting.add(reader)
                        heappush(wave, reader)
    return results
