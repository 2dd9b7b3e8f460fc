"""The parser's expressions, widened to C's, so that a habit can be understood and explained."""

from wlp4.syntax.c_tree import (
    CAssignment,
    Cast,
    CBinary,
    CLiteral,
    Conditional,
    CUnary,
    NewSingle,
    SizeOf,
)
from wlp4.syntax.parser import NestingError, Parser
from wlp4.syntax.tokens import BIG_NUM, C_NUMBER, CHARACTER, COMPARISONS, ID, STRING, Token
from wlp4.syntax.tree import (
    AddressOf,
    Binary,
    Comparison,
    Dereference,
    Expression,
    Index,
    Name,
    without_parentheses,
)
from wlp4.text.limits import MAX_NESTING

_LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"]
PRECEDENCE = {kind: level for level, kinds in enumerate(_LEVELS, 1) for kind in kinds.split()}
ASSIGNMENTS = frozenset({"=", "+=", "-=", "*=", "/=", "%="})
_ARITHMETIC = PRECEDENCE["+"]
_STEPS = ("++", "--")


class CExpressionParser(Parser):
    """On WLP4 it builds the same tree as its base class."""

    saw_c = False
    """Set on building a node that WLP4's expressions lack."""

    def expression(self) -> Expression:
        left = self.operation(1)
        if self.token.kind in ASSIGNMENTS:
            self.require_place(left)
            operator = self.open_c()
            right = self.expression()
            self.depth -= 1
            return CAssignment(left.first, right.last, left, operator, right)
        if self.token.kind == "?":
            self.open_c()
            then = self.expression()
            self.expect(":")
            otherwise = self.expression()
            self.depth -= 1
            return Conditional(left.first, otherwise.last, left, then, otherwise)
        return left

    def operation(self, lowest: int) -> Expression:
        """Operands joined by operators that bind at least as tightly as level `lowest`."""
        depth = self.depth
        left = self.factor()
        while (level := PRECEDENCE.get(self.token.kind, 0)) >= lowest:
            operator = self.advance() if level >= _ARITHMETIC else self.open_c()
            right = self.operation(level + 1)
            if level >= _ARITHMETIC:
                left = Binary(left.first, right.last, left, operator, right)
            elif operator.kind in COMPARISONS:
                left = Comparison(left.first, right.last, left, operator, right)
            else:
                left = CBinary(left.first, right.last, left, operator, right)
        self.depth = depth
        return left

    def factor(self) -> Expression:
        first = self.token
        depth = self.depth
        if first.kind in ("-", "+", "!", "~", *_STEPS):
            self.open_c()
            operand = self.factor()
            if first.kind in _STEPS:
                self.require_place(operand)
            result: Expression = CUnary(first, operand.last, operand, first)
        elif first.kind in ("*", "&"):
            self.open(first.kind)
            operand = self.factor()
            if first.kind == "&":
                self.require_place(operand)
            result = (Dereference if first.kind == "*" else AddressOf)(first, operand.last, operand)
        elif first.kind == "(" and self.peek(1).kind == "int":
            self.parenthesized_type()
            operand = self.factor()
            result = Cast(first, operand.last, operand)
        else:
            result = self.suffixed(self.primary())
        self.depth = depth
        return result

    def primary(self) -> Expression:
        first = self.token
        if first.kind in (CHARACTER, STRING, C_NUMBER, BIG_NUM):
            return CLiteral(first, self.open_c())
        if first.kind == "new" and self.peek(1).kind == "int" and self.peek(2).kind != "[":
            self.open_c()
            return NewSingle(first, self.advance())
        if first.kind == ID and first.text == "sizeof" and self.peek(2).kind == "int":
            self.advance()
            return SizeOf(first, self.parenthesized_type())
        return super().factor()

    def suffixed(self, operand: Expression) -> Expression:
        while self.token.kind in ("[", *_STEPS):
            if self.token.kind == "[":
                self.open_c()
                index = self.expression()
                operand = Index(operand.first, self.expect("]"), operand, index)
            else:
                self.require_place(operand)
                operand = CUnary(operand.first, self.token, operand, self.open_c())
        return operand

    def parenthesized_type(self) -> Token:
        if self.token.kind != "(":
            raise self.error("`(`")
        self.open_c()
        self.expect("int")
        self.accept("*")
        return self.expect(")")

    def require_place(self, operand: Expression) -> None:
        if not isinstance(without_parentheses(operand), Name | Dereference | Index):
            raise self.error("a variable or `*pointer` before this")

    def open_c(self) -> Token:
        """Take a token of C. It counts as nesting, since later walks recurse through it."""
        self.saw_c = True
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise NestingError(self.token)
        return self.advance()

    def peek(self, distance: int) -> Token:
        return self.tokens[min(self.position + distance, len(self.tokens) - 1)]
