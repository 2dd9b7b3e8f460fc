"""What a procedure does with its variables and with memory.

The checker notes this in passing, so that most lints need no walk of their own.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from wlp4.syntax.tree import Assignment, Node, Statement, Variable, While

START = attrgetter("first.start")


@dataclass(slots=True)
class Usage:
    read: set[Variable | None] = field(default_factory=set)
    writes: dict[Variable | None, list[Assignment]] = field(default_factory=dict)
    """The assignments to each variable by name, in source order."""
    addressed: set[Variable | None] = field(default_factory=set)
    """The operands of `&`, which any store or call may change."""
    loops: list[tuple[While, bool]] = field(default_factory=list)
    """Each loop, and whether it calls, deletes, or stores through a pointer."""
    delicate: set[Statement | None] = field(default_factory=set)
    """The statements that use a pointer or a doubtful divisor, not counting their blocks."""
    has_null: bool = False
    has_dereference: bool = False
    has_heap: bool = False
    has_doubtful_divisor: bool = False

    def is_written_in(self, variable: Variable | None, node: Node) -> bool:
        writes = self.writes.get(variable)
        return writes is not None and any_inside(writes, node)


def any_inside(ordered: Sequence[Node], outer: Node) -> bool:
    index = bisect_left(ordered, outer.first.start, key=START)
    return index < len(ordered) and ordered[index].first.start <= outer.last.start
