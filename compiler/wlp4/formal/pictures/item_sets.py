"""LR item-set machines as pictures."""

from wlp4.formal.limits import MAX_NODES
from wlp4.formal.lr.construction import Construction
from wlp4.formal.pictures.graph import Edge, Graph, Node


def item_set_graph(construction: Construction) -> Graph:
    """A state with conflicts is marked, and names their lookaheads."""
    machine = construction.machine
    conflicts: dict[int, list[str]] = {}
    for conflict in construction.conflicts:
        conflicts.setdefault(conflict.state, []).append(conflict.lookahead)
    nodes: list[Node] = []
    edges: list[Edge] = []
    for number, state in enumerate(machine.states[:MAX_NODES]):
        title = str(number)
        if number in conflicts:
            title += f": conflict on {' '.join(conflicts[number])}"
        nodes.append(Node([title, *machine.spell_state(state)], "box", number in conflicts))
        edges += (Edge(number, target, symbol) for symbol, target in state.transitions.items())
    return Graph(nodes, edges, 0, unfinished=len(machine.states) > MAX_NODES)
