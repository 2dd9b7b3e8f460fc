"""C habits, and finding those in an expression. habit_messages.py says what each one is."""

from collections.abc import Iterator
from typing import NamedTuple

from wlp4.syntax.c_tree import (
    CAssignment,
    Cast,
    CBinary,
    CLiteral,
    Conditional,
    CUnary,
    Malloc,
    Member,
    NewSingle,
    Row,
    SizeOf,
    is_logical,
    is_negative_number,
)
from wlp4.syntax.scanner import LARGEST_NUMBER
from wlp4.syntax.tokens import BIG_NUM, C_NUMBER, CHARACTER, STRING
from wlp4.syntax.tree import (
    Comparison,
    Expression,
    Index,
    Node,
    Parenthesized,
    without_parentheses,
)
from wlp4.text.diagnostics import Span


class Habit(NamedTuple):
    """`span` is what to underline; `node` is the whole construct."""

    code: str
    span: Span
    node: Node
    form: str = ""
    """Which form of the habit it is, where they need different advice."""


PART = "part"
"""The form of what belongs to a larger habit, as `case` does to `switch`. It gets no error."""

_LITERALS = {
    CHARACTER: "character-literal",
    STRING: "string-literal",
    C_NUMBER: "c-number",
    BIG_NUM: "number-too-large",
}
_PREFIXES = {"-": "unary-minus", "+": "unary-plus", "++": "increment", "--": "increment"}
_SMALLEST_NUMBERS = {str(largest + 1) for largest in LARGEST_NUMBER.values()}
_TRUTHS = ("true", "false", "1", "0")


def habits_in_test(test: Expression) -> list[Habit]:
    inner = without_parentheses(test)
    if isinstance(inner, Comparison):
        own = [] if inner is test else [Habit("parenthesized-test", test.span, test)]
        if isinstance(inner.left, Comparison) and _orders(inner.left) and _orders(inner):
            own.append(Habit("comparison-as-value", inner.left.span, inner.left, "range"))
            return own + habits_in_values(*inner.left.children(), inner.right)
        return own + habits_in_values(inner.left, inner.right)
    if isinstance(inner, CAssignment) and inner.operator.kind == "=":
        own = [Habit("assignment-in-test", inner.operator.span, inner)]
        return own + habits_in_values(inner.left, inner.right)
    form = "constant" if inner.first is inner.last and inner.first.text in _TRUTHS else ""
    own = [] if is_logical(inner) else [Habit("test-without-comparison", test.span, test, form)]
    return own + habits_in_values(test)


def habits_in_values(*values: Node) -> list[Habit]:
    found = []
    pending = list(values)
    while pending:
        node = pending.pop()
        habit = _habit_of(node)
        if habit:
            found.append(habit)
        if is_logical(node):
            pending += _compared_values(node)
        elif isinstance(node, Conditional):
            pending += [*_compared_values(node.test), node.then, node.otherwise]
        elif not (habit and habit.form == "smallest"):
            pending += node.children()
    return found


def _habit_of(node: Node) -> Habit | None:
    match node:
        case Row():
            return None
        case Index():
            form = "grid" if isinstance(node.array, Row) else ""
            return Habit("array-index", node.span, node, form)
        case Member() if not isinstance(node.operand, Member):
            return Habit("member", node.operator.span, node)
        case CLiteral():
            return Habit(_LITERALS[node.first.kind], node.span, node)
        case CUnary() | CBinary() if is_logical(node):
            return Habit("logical-operator", node.operator.span, node, node.operator.kind)
        case CUnary() if is_negative_number(node) and node.last.text in _SMALLEST_NUMBERS:
            return Habit("unary-minus", node.operator.span, node, "smallest")
        case CUnary():
            return Habit(_PREFIXES.get(node.operator.kind, "c-operator"), node.operator.span, node)
        case CBinary():
            return Habit("c-operator", node.operator.span, node, node.operator.kind)
        case CAssignment():
            code = "assignment-as-value" if node.operator.kind == "=" else "compound-assignment"
            return Habit(code, node.operator.span, node)
        case Comparison():
            return Habit("comparison-as-value", node.span, node)
        case Conditional():
            return Habit("conditional-operator", node.span, node)
        case NewSingle():
            return Habit("new-without-size", node.span, node, "valued" if node.value else "")
        case SizeOf():
            return Habit("sizeof", node.span, node)
        case Malloc():
            return Habit("malloc", node.span, node, node.call.first.text)
        case Cast():
            return Habit("cast", Span(node.first.start, node.operand.first.start), node)
    return None


def _orders(comparison: Comparison) -> bool:
    return comparison.operator.kind not in ("==", "!=")


def _compared_values(test: Node) -> Iterator[Node]:
    """What is left of a C test without its logic and comparisons, which count as one habit."""
    pending = [test]
    while pending:
        node = pending.pop()
        if is_logical(node) or isinstance(node, Parenthesized):
            pending += node.children()
        elif isinstance(node, Comparison):
            yield from node.children()
        else:
            yield node
