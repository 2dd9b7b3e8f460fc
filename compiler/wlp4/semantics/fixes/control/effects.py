"""What an expression does when it is evaluated, and what could change its value."""

from collections.abc import Container
from typing import TypeGuard

from wlp4.syntax.c_tree import CAssignment, Cast, CBinary, Conditional, CUnary, NewSingle
from wlp4.syntax.tree import (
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
    walk,
)


def is_step(node: Node) -> TypeGuard[CUnary]:
    return isinstance(node, CUnary) and node.operator.kind in ("++", "--")


def is_not(node: Node) -> TypeGuard[CUnary]:
    return isinstance(node, CUnary) and node.operator.kind == "!"


def is_junction(node: Node) -> TypeGuard[CBinary]:
    return isinstance(node, CBinary) and node.operator.kind in ("&&", "||")


def is_truth(node: Node) -> bool:
    return isinstance(node, Comparison) or is_not(node) or is_junction(node)


def is_store(node: Node) -> bool:
    return isinstance(node, CAssignment) or is_step(node)


def needs_statements(node: Node) -> bool:
    """Does it hold something that only statements can say in WLP4?"""
    return any(is_truth(n) or is_store(n) or isinstance(n, Conditional) for n in walk(node))


def has_effects(node: Node) -> bool:
    return any(isinstance(n, Call | GetChar | New | NewSingle) or is_store(n) for n in walk(node))


def has_calls(node: Node) -> bool:
    return any(isinstance(n, Call) for n in walk(node))


def reads_memory(node: Node, exposed: Container[Variable | None]) -> bool:
    """Could a call change its value? `exposed` are the variables whose address is taken."""
    return any(
        isinstance(n, Dereference | Index) or (isinstance(n, Name) and n.variable in exposed)
        for n in walk(node)
    )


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
        return Type.POINTER if type_of(node.then) is Type.POINTER else type_of(node.otherwise)
    if isinstance(node, CAssignment | Parenthesized | Cast) or is_step(node):
        inner = node.children()[0]
        assert isinstance(inner, Expression)
        return type_of(inner)
    is_pointer = node.first.kind in ("new", "&") or node.first.text == "nullptr"
    return Type.POINTER if is_pointer and not is_truth(node) else Type.INT
