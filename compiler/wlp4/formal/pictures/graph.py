"""A picture as plain data, and its text in Graphviz's DOT language."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from wlp4.formal.limits import MAX_EDGES, MAX_NODES, MAX_ROW_LENGTH, MAX_ROWS
from wlp4.text.graphviz import FONT, escaped

# A machine with more edges gets a rough layout, since a careful one can take minutes.
_CAREFUL_EDGES = 120

Shape = Literal["circle", "doublecircle", "box", "plaintext"]


class Node(NamedTuple):
    rows: Sequence[str]
    shape: Shape
    at_fault: bool = False


class Edge(NamedTuple):
    """Its ends are indexes of nodes."""

    source: int
    target: int
    label: str = ""


class Graph(NamedTuple):
    nodes: Sequence[Node]
    edges: Sequence[Edge]
    start: int | None = None
    """A machine has a start state, and runs from left to right; a tree has none, and hangs."""
    unfinished: bool = False
    """There was more to draw than the limits allow."""

    @property
    def is_cut(self) -> bool:
        return self.unfinished or len(self.nodes) > MAX_NODES or len(self.edges) > MAX_EDGES


CUT_NOTE = f"only a part is shown: the limit is {MAX_NODES:,} nodes and {MAX_EDGES:,} edges"


def to_dot(graph: Graph) -> str:
    """Of a graph past the limits, the first nodes and edges, under a note that says so."""
    return "digraph {\n" + "".join(f"  {line};\n" for line in _statements(graph)) + "}\n"


def _statements(graph: Graph) -> Iterator[str]:
    yield f'node [fontname="{FONT}"]'
    yield f'edge [fontname="{FONT}"]'
    if graph.is_cut:
        yield f'graph [label="{CUT_NOTE}", labelloc=t]'
    if graph.start is None:
        yield "graph [ordering=out, ranksep=0.3]"
        yield "edge [arrowhead=none]"
        yield "node [height=0.3]"
    else:
        yield "rankdir=LR"
        if len(graph.edges) > _CAREFUL_EDGES:
            yield "graph [nslimit=1, nslimit1=1, mclimit=0.1, splines=line]"
        if graph.start < MAX_NODES:
            yield "start [shape=point]"
            yield f"start -> {graph.start}"
    for index, node in enumerate(graph.nodes[:MAX_NODES]):
        colour = ", color=red, penwidth=2" if node.at_fault else ""
        yield f'{index} [shape={node.shape}, label="{_label(node)}"{colour}]'
    edges = [edge for edge in graph.edges if max(edge.source, edge.target) < MAX_NODES]
    for source, target, label in edges[:MAX_EDGES]:
        yield f"{source} -> {target}" + (f' [label="{_row(label)}"]' if label else "")


def _label(node: Node) -> str:
    rows = [_row(row) for row in node.rows[:MAX_ROWS]]
    if len(node.rows) > MAX_ROWS:
        rows.append(f"... and {len(node.rows) - MAX_ROWS:,} more")
    if node.shape == "box" and len(rows) > 1:
        return "".join(f"{row}\\l" for row in rows)  # \l ends a left-aligned row.
    return "\\n".join(rows)


def _row(text: str) -> str:
    return escaped(text if len(text) <= MAX_ROW_LENGTH else text[: MAX_ROW_LENGTH - 3] + "...")
