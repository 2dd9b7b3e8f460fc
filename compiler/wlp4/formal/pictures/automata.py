"""Finite automata as pictures."""

from collections.abc import Collection, Iterable, Sequence

from wlp4.formal.automata.spelling import as_ranges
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
    edges = [Edge(*ends, _label(each)) for ends, each in symbols.items()]
    return Graph(nodes, edges, start)


def _label(symbols: Collection[str]) -> str:
    words = (symbol or EPSILON for symbol in sorted(symbols) if len(symbol) != 1)
    ranges = as_ranges({symbol for symbol in symbols if len(symbol) == 1})
    return " ".join([*words, *(each.replace(" ", "\\s") for each in ranges)])
