"""The parser's declarations, simple statements and headers, widened to C's."""

from collections.abc import Mapping

from wlp4.syntax.c_expressions import PRECEDENCE, CExpressionParser
from wlp4.syntax.c_tree import (
    BareStatement,
    CAssignment,
    CDeclaration,
    CLiteral,
    CUnary,
    ExpressionStatement,
    LibraryStatement,
)
from wlp4.syntax.habits import Habit, habits_in_test, habits_in_values
from wlp4.syntax.tokens import ID, STRING, Token
from wlp4.syntax.tree import (
    Assignment,
    Call,
    Declaration,
    Delete,
    Expression,
    Node,
    Null,
    Number,
    Statement,
    Type,
    Variable,
)
from wlp4.text.diagnostics import Span

# These are identifiers in WLP4. They are taken as types only where no identifier could stand.
C_TYPES = frozenset(
    {"auto", "bool", "char", "const", "double", "float", "int", "long", "short", "signed"}
    | {"size_t", "static", "string", "unsigned", "void"}
)
_FORMATTED = frozenset({"printf", "puts", "scanf"})


class CStatementParser(CExpressionParser):
    """Whatever it accepts that WLP4 does not, it lists in `habits`."""

    def __init__(self, tokens: list[Token], reusable: Mapping[Token, Statement]) -> None:
        super().__init__(tokens, reusable)
        self.habits: list[Habit] = []

    def note(self, code: str, at: Token | Node, node: Node | None = None) -> None:
        self.habits.append(Habit(code, at.span, node or _as_node(at)))

    def note_values(self, *values: Node) -> None:
        if self.saw_c:
            self.habits += habits_in_values(*values)

    def condition(self) -> Expression:
        self.expect("(")
        test = self.expression()
        self.expect(")")
        self.habits += habits_in_test(test)
        return test

    # Statements

    def simple_statement(self) -> Statement:
        first, second = self.token, self.peek(1)
        statement: Statement
        if first.kind == ";":
            statement = BareStatement(first, self.advance())
            self.note("empty-statement", statement)
        elif first.text in ("break", "continue") and second.kind == ";":
            statement = BareStatement(self.advance(), self.advance())
            self.note("break-continue", first, statement)
        elif first.kind == "delete" and second.kind != "[":
            self.advance()
            value = self.expression()
            statement = Delete(first, self.expect(";"), value)
            self.note("delete-without-brackets", first, statement)
            self.note_values(value)
        elif first.kind in ("return", "println", "putchar", "delete"):
            statement = super().simple_statement()
            self.note_values(*statement.children())
        elif first.text in _FORMATTED and second.kind == "(" and self.peek(2).kind == STRING:
            arguments = self.call(self.advance()).arguments
            statement = LibraryStatement(first, self.expect(";"), first, arguments)
            self.note("c-input-output", first, statement)
        elif second.kind in ("::", "<<", ">>") and first.text in ("std", "cout", "cerr", "cin"):
            statement = self.stream()
        else:
            statement = self.effect()
            statement.last = self.expect(";")
            self.note_effect(statement)
        return statement

    def effect(self) -> Statement:
        """An assignment, a call or an increment, less its `;`."""
        if self.token.kind not in (ID, "*", "(", "++", "--", "getchar"):
            raise self.error("a statement")
        value = self.factor()
        if self.token.kind == "=":
            self.require_place(value)
            self.advance()
            stored = self.expression()
            return Assignment(value.first, stored.last, value, stored)
        if self.token.kind in ("+=", "-=", "*=", "/=", "%="):
            self.require_place(value)
            operator, stored = self.open_c(), self.expression()
            value = CAssignment(value.first, stored.last, value, operator, stored)
        elif not (
            isinstance(value, Call)
            or value.first.kind == "getchar"
            or (isinstance(value, CUnary) and value.operator.kind in ("++", "--"))
        ):
            raise self.error("`=`")
        return ExpressionStatement(value.first, value.last, value)

    def note_effect(self, statement: Statement) -> None:
        if isinstance(statement, ExpressionStatement) and not isinstance(
            statement.value, CUnary | CAssignment
        ):
            self.note("call-statement", statement.value, statement)
        self.note_values(*statement.children())

    def stream(self) -> LibraryStatement:
        """`cout << a << endl;` or `cin >> a;`"""
        first = self.token
        name = self.standard_name()
        values: list[Expression] = []
        while self.accept("<<") or self.accept(">>"):
            if self.token.text in ("std", "endl"):
                endl = self.standard_name()
                values.append(CLiteral(endl, endl))
            else:
                values.append(self.operation(PRECEDENCE["+"]))
        statement = LibraryStatement(first, self.expect(";"), name, values)
        self.note("c-input-output", name, statement)
        return statement

    def standard_name(self) -> Token:
        if self.token.text == "std":
            self.advance()
            self.expect("::")
        return self.expect(ID, "a name")

    # Declarations

    def at_type(self) -> bool:
        """Does a declaration or a header start here?"""
        if self.token.kind == "int":
            return True
        return self.token.text in C_TYPES and self.peek(1).kind in (ID, "int", "wain", "*")

    def base_type(self) -> Node | None:
        """Read a type, up to any `*`. Gives its words if they are not WLP4's."""
        first = last = self.token
        if not self.at_type():
            raise self.error("a type")
        self.advance()
        while last.kind != "int" and self.at_type():
            last = self.advance()
        return None if first.kind == "int" else Node(first, last)

    def declarator(self, first: Token, foreign: Node | None) -> Variable:
        """`name` or `*name`, after its base type."""
        stars = 0
        while self.token.kind == "*":
            stars += 1
            if stars == 2:
                foreign = Node(first, self.token)
            self.advance()
        name = self.expect(ID, "a name")
        is_array = self.token.kind == "["
        declared = Type.POINTER if stars + is_array else Type.INT
        variable = Variable(first, name, declared if stars + is_array < 2 else Type.UNKNOWN)
        if foreign:
            self.note("c-type", foreign, variable)
        return variable

    def c_declaration(self, misplaced: str | None) -> Statement:
        """Any declaration, less its `;`. Of all that may be wrong with its form, one is noted."""
        first = self.token
        foreign = self.base_type()
        parts: list[Declaration | Variable] = []
        sizes: list[Expression] = []
        values: list[Expression] = []
        while not parts or self.accept(","):
            variable = self.declarator(self.token if parts else first, None if parts else foreign)
            if self.accept("["):
                sizes.append(self.expression())
                self.expect("]")
            if self.accept("="):
                values.append(self.expression())
                parts.append(Declaration(variable.first, values[-1].last, variable, values[-1]))
            else:
                parts.append(variable)

        only = parts[0]
        last = self.tokens[self.position - 1]
        is_plain = len(parts) == 1 and not sizes
        statement = (
            only
            if is_plain and isinstance(only, Declaration)
            else CDeclaration(first, last, parts, sizes)
        )
        if misplaced:
            self.note(misplaced, statement)
        elif sizes:
            self.note("array-declaration", statement)
        elif not is_plain:
            self.note("several-names", statement)
        elif isinstance(only, Variable):
            self.note("missing-initialiser", only.name, statement)
        elif not isinstance(only.value, Number | Null | CLiteral):
            self.note("initialiser-expression", only.value, statement)
        self.note_values(*sizes, *(value for value in values if not _is_negative_number(value)))
        return statement

    def c_header(self) -> tuple[Token, list[Variable]]:
        first = self.token
        foreign = self.base_type()
        star = self.accept("*")
        name = self.advance() if self.token.kind == "wain" else self.expect(ID, "a name")
        self.expect("(")
        parameters: list[Variable] = []
        if self.token.text == "void" and self.peek(1).kind == ")":
            self.note("void-parameters", self.advance())
        elif self.token.kind != ")":
            while not parameters or self.accept(","):
                parameters.append(self.parameter())
        closing = self.expect(")")
        if star:
            self.note("pointer-return", Node(first, star))
        elif foreign:
            self.note("void-procedure" if foreign.last.text == "void" else "c-type", foreign)
        if name.kind == "wain" and len(parameters) != 2:
            self.note("wain-parameters", Node(name, closing))
        return name, parameters

    def parameter(self) -> Variable:
        variable = self.declarator(self.token, self.base_type())
        if opening := self.accept("["):
            brackets = Span(opening.start, self.expect("]").end)
            self.habits.append(Habit("array-declaration", brackets, variable))
        return variable


def _as_node(at: Token | Node) -> Node:
    return at if isinstance(at, Node) else Node(at, at)


def _is_negative_number(value: Expression) -> bool:
    """`int x = -1;` is one mistake, not a unary minus as well."""
    return (
        isinstance(value, CUnary)
        and value.operator.kind == "-"
        and isinstance(value.operand, Number)
    )
