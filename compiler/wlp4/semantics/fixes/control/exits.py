"""Which jumps can leave each statement: "break", "continue" or "return"."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from wlp4.semantics.fixes.survey import Survey
from wlp4.syntax.c_tree import BareStatement, Loop, Switch
from wlp4.syntax.tree import Block, If, Node, Return

_JUMPS = frozenset({"break", "continue", "return"})


class Exits(NamedTuple):
    possible: defaultdict[Node | None, frozenset[str]]
    certain: dict[Node | None, frozenset[str]]
    """Only for a statement that never reaches its end: the jumps, one of which it takes."""


@lru_cache(maxsize=1)
def exits_in(survey: Survey) -> Exits:
    possible, certain = exits = Exits(defaultdict(frozenset), {})
    for node in reversed(survey.statements):
        if isinstance(node, Return | BareStatement) and node.first.text in _JUMPS:
            possible[node] = certain[node] = frozenset({node.first.text})
        elif isinstance(node, Loop):
            possible[node] &= {"return"}
        elif isinstance(node, Switch):
            possible[node] -= {"break"}
        elif isinstance(node, If) and node.then in certain and node.otherwise in certain:
            certain[node] = certain[node.then] | certain[node.otherwise]
        parent = survey.parents[node]
        if possible.get(node):
            possible[parent] |= possible[node]
        if node in certain and isinstance(parent, Block):
            certain[parent] = certain[node]
    return exits
