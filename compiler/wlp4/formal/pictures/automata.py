"""Finite automata as pictures."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby

from wlp4.formal.grammars.grammar import EPSILON
from wlp4.formal.pictures.graph import Edge, Graph, Node


def automaton_graph(
    names: Sequence[str],
    start: int,
    accepting: Collection[int],
    transitions: Iterable[tuple[int, str, int]],
) -> Graph:
    """States index `names`. A transition is `(from, symbol, to)`, where "" is ε."""
    nodes = [
        Node([name], "doublecircle" if state in accepting else "circle")
        for state, name in enumerate(names)
    ]
    symbols: dict[tuple[int, int], list[str]] = {}
    for source, symbol, target in transitions:
        symbols.setdefault((source, target), []).append(symbol)
    edges = [Edge(*ends, " ".join(_ranges(each))) for ends, each in symbols.items()]
    return Graph(nodes, edges, start)


def _ranges(symbols: Collection[str]) -> Iterator[str]:
    """Three or more characters in a row are written as `a-c`."""
    yield from (symbol or EPSILON for symbol in sorted(symbols) if len(symbol) != 1)
    codes = sorted({ord(symbol) for symbol in symbols if len(symbol) == 1})
    for _, pairs in groupby(enumerate(codes), key=lambda pair: pair[1] - pair[0]):
        run = [chr(code).replace(" ", "\\s") for _, code in pairs]
        yield from [f"{run[0]}-{run[-1]}"] if len(run) > 2 else run
