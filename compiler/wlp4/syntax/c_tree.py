"""Nodes for the C that WLP4 lacks. They appear only in a tree that has errors."""

from collections.abc import Sequence
from dataclasses import dataclass

from wlp4.syntax.tokens import Token
from wlp4.syntax.tree import (
    Block,
    Call,
    Declaration,
    Expression,
    Node,
    Operation,
    Scope,
    Statement,
    Unary,
    Variable,
)


class CLiteral(Expression):
    """`'a'`, `0x1F`, `"text"` or a number that is too large."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class CUnary(Unary):
    """`-x`, `+x`, `!x`, `~x`, `++x`, `x--` and so on."""

    operator: Token


@dataclass(slots=True, eq=False)
class Cast(Unary):
    """`(int*) operand`"""

    @property
    def is_malloc(self) -> bool:
        """`(int*) malloc(n)` is one habit, not a cast and an unknown procedure."""
        return isinstance(self.operand, Call) and self.operand.first.text == "malloc"

    def children(self) -> Sequence[Node]:
        return self.operand.children() if self.is_malloc else (self.operand,)


class SizeOf(Expression):
    """`sizeof(int)`"""

    __slots__ = ()


class NewSingle(Expression):
    """`new int`, with no size."""

    __slots__ = ()


class CBinary(Operation):
    """`&&`, `||`, the bitwise operators and the shifts."""

    __slots__ = ()


class CAssignment(Operation):
    """`=` as an expression, or `+=` and its kin."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Conditional(Expression):
    """`test ? then : otherwise`"""

    test: Expression
    then: Expression
    otherwise: Expression

    def children(self) -> Sequence[Node]:
        return (self.test, self.then, self.otherwise)


@dataclass(slots=True, eq=False)
class ExpressionStatement(Statement):
    """`f(x);`, `i++;` or `x += 2;`"""

    value: Expression

    def children(self) -> Sequence[Node]:
        return (self.value,)


@dataclass(slots=True, eq=False)
class LibraryStatement(Statement):
    """`printf("%d", x);` or `cout << x;`, with its arguments or operands. `endl` is a CLiteral."""

    name: Token
    values: list[Expression]

    def children(self) -> Sequence[Node]:
        return self.values


@dataclass(slots=True, eq=False)
class CDeclaration(Statement):
    """A declaration of several names, of an array, or with no initialiser."""

    parts: list[Declaration | Variable]
    sizes: list[Expression]

    def children(self) -> Sequence[Node]:
        return sorted([*self.parts, *self.sizes], key=lambda node: node.last.start)


class BareStatement(Statement):
    """`break;`, `continue;`, `return;` or a lone `;`, as `first` tells."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class For(Scope):
    """`steps` holds Assignments and ExpressionStatements that have no `;`."""

    start: list[Statement]
    test: Expression | None
    steps: list[Statement]
    body: Block

    def children(self) -> Sequence[Node]:
        return (*self.start, *([self.test] if self.test else []), *self.steps, self.body)


@dataclass(slots=True, eq=False)
class DoWhile(Scope):
    body: Block
    test: Expression

    def children(self) -> Sequence[Node]:
        return (self.body, self.test)
