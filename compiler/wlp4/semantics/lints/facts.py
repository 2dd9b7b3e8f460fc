"""What is certain about a procedure's variables at one point in it."""

import operator
from collections.abc import Callable

from wlp4.syntax.tokens import COMPARE
from wlp4.syntax.tree import (
    Binary,
    Comparison,
    Delete,
    Expression,
    Name,
    New,
    Null,
    Number,
    Parenthesized,
    Variable,
)


class Shared:
    """An unknown pointer. Variables that have the same one are equal."""


Fact = int | Null | New | Delete | Shared
"""A variable is this number, is NULL, alone holds this block, or was freed by this statement."""

Facts = dict[Variable | None, Fact]

# Facts are copied at each branch, so a bound on them keeps the analysis linear.
_MOST_NUMBERS = 32
_MOST_FACTS = 64
# Each divisor in `1 / (1 / (1 / ...))` is worked out anew, so the same goes for parentheses.
_DEEPEST_FOLDED = 16


def _quotient(left: int, right: int) -> int | None:
    return int(left / right) if right else None


def _remainder(left: int, right: int) -> int | None:
    return left - right * int(left / right) if right else None


_OPERATORS: dict[str, Callable[[int, int], int | None]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "%": _remainder,
    **COMPARE,
}


def learn(facts: Facts, variable: Variable | None, fact: Fact | None) -> None:
    facts.pop(variable, None)
    if fact is None or (type(fact) is int and len(facts) >= _MOST_NUMBERS):
        return
    if len(facts) >= _MOST_FACTS:
        del facts[next(iter(facts))]
    facts[variable] = fact


def common(one: Facts | None, other: Facts | None) -> Facts | None:
    """What holds where two paths meet. None stands for a path that cannot be taken."""
    if one is None or other is None:
        return other if one is None else one
    if one == other:
        return one
    return {
        variable: fact
        for variable, fact in one.items()
        if (rival := other.get(variable)) == fact
        or (type(rival) is type(fact) and type(fact) in (Null, New, Delete))
    }


def value_of(node: Expression, facts: Facts, depth: int = 0) -> Fact | None:
    """What is certain about `node`. Nothing is, of the result of pointer arithmetic."""
    if type(node) is Name:
        return facts.get(node.variable)
    if type(node) is Number:
        return _in_range(node.value)
    if depth > _DEEPEST_FOLDED:
        return None
    if type(node) is Binary:
        links = node.chain() if type(node.left) is Binary else (node,)
        left = value_of(links[0].left, facts, depth)
        for link in links:
            right = value_of(link.right, facts, depth) if type(left) is int else None
            if type(left) is not int or type(right) is not int:
                return None
            left = _in_range(_OPERATORS[link.operator.kind](left, right))
        return left
    if type(node) is Parenthesized:
        return value_of(node.operand, facts, depth + 1)
    return node if type(node) is Null or type(node) is New else None


def outcome_of(test: Comparison, facts: Facts) -> bool | None:
    left = value_of(test.left, facts)
    if left is None:
        return None
    right = value_of(test.right, facts)
    if type(left) is int and type(right) is int:
        return bool(_OPERATORS[test.operator.kind](left, right))
    if type(left) is type(right) is Null:
        return bool(_OPERATORS[test.operator.kind](0, 0))
    return None


def _in_range(number: int | None) -> int | None:
    """Overflow depends on the dialect, so it gives no fact."""
    return number if number is not None and -(2**31) <= number < 2**31 else None
