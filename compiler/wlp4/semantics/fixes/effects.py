"""What an expression does when it is evaluated, and what could change its value."""

from functools import lru_cache
from typing import NamedTuple

from wlp4.semantics.fixes.survey import Survey
from wlp4.syntax.c_tree import (
    CAssignment,
    Cast,
    Conditional,
    Malloc,
    NewSingle,
    is_logical,
    is_step,
)
from wlp4.syntax.tree import (
    AddressOf,
    Binary,
    Call,
    Comparison,
    Dereference,
    Expression,
    GetChar,
    Index,
    Name,
    New,
    Node,
    Parenthesized,
    Type,
    Variable,
    without_parentheses,
)


class Effects(NamedTuple):
    """Sets of a procedure's nodes. What is true of a node is true of those around it."""

    needing_statements: set[Node]
    """They hold something that only statements can say in WLP4."""
    acting: set[Node]
    """They store, call, read input or allocate."""
    calling: set[Node]
    reading_memory: set[Node]
    """A call could change their value."""
    exposed: set[Variable | None]
    """The variables whose address is taken."""


@lru_cache(maxsize=1)
def effects_in(survey: Survey) -> Effects:
    taken = (node.operand for node in survey.nodes if isinstance(node, AddressOf))
    exposed = {n.variable for n in map(without_parentheses, taken) if isinstance(n, Name)}

    def reads_memory(node: Node) -> bool:
        if isinstance(node, Name):
            # One that is not the procedure's own may be a global variable.
            return node.variable is None or node.variable in exposed
        return isinstance(node, (Dereference, Index))

    return Effects(
        survey.holders_of(becomes_name),
        survey.holders_of(lambda node: isinstance(node, _ACTIONS) or is_store(node)),
        survey.holders_of(lambda node: isinstance(node, Call)),
        survey.holders_of(reads_memory),
        exposed,
    )


_ACTIONS = (Call, GetChar, Malloc, New, NewSingle)


def is_truth(node: Node) -> bool:
    return isinstance(node, Comparison) or is_logical(node)


def is_store(node: Node) -> bool:
    return isinstance(node, CAssignment) or is_step(node)


def becomes_name(node: Node) -> bool:
    """Statements must work it out beforehand, and leave its value in a variable."""
    return is_truth(node) or is_store(node) or isinstance(node, Conditional)


def type_of(node: Expression) -> Type:
    """Its type in C. The checker leaves that unknown wherever a habit is involved."""
    if node.type is not Type.UNKNOWN:
        return node.type
    if isinstance(node, Binary):
        links = node.chain()
        pointer = type_of(links[0].left) is Type.POINTER
        for link in links:
            pointer ^= type_of(link.right) is Type.POINTER
        return Type.POINTER if pointer else Type.INT
    if isinstance(node, Conditional):
        return type_of(node.then)  # No rewrite is made unless the other arm agrees.
    if isinstance(node, CAssignment | Parenthesized | Cast) or is_step(node):
        inner = node.children()[0]
        assert isinstance(inner, Expression)
        return type_of(inner)
    is_pointer = isinstance(node, AddressOf | Malloc | New | NewSingle)
    is_null = isinstance(node, Name) and node.first.text == "nullptr"
    return Type.POINTER if is_pointer or is_null else Type.INT
