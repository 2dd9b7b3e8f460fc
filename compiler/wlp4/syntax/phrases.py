"""Parsing one phrase at a time, in a state that can be saved and restored.

A phrase is a simple statement, or what comes before or after a block: `while (a < b) {`,
`} else {`, `}`. Recovery tries a repair by restoring a state and stepping on from it, so the open
blocks are kept in immutable data here, not on Python's call stack.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Optional

from wlp4.syntax.c_statements import C_TYPES, CStatementParser
from wlp4.syntax.c_tree import BareStatement, CDeclaration, DoWhile, For
from wlp4.syntax.habits import habits_in_test
from wlp4.syntax.parser import NestingError
from wlp4.syntax.tokens import END, ID, Token
from wlp4.syntax.tree import (
    Block,
    BrokenStatement,
    Declaration,
    Expression,
    If,
    Node,
    Procedure,
    Return,
    Statement,
    Variable,
    While,
)
from wlp4.text.limits import MAX_NESTING

# The statements of a block so far, last first: (statement, earlier ones).
Statements = tuple[Statement, "Statements"] | None


@dataclass(slots=True)
class Frame:
    """An open block. Never changed once made."""

    role: str
    """One of "procedure", "if", "else", "while", "for", "do" and "bare"."""
    owner: Procedure | Statement
    """What the block belongs to, with a stand-in for the block."""
    opening: Token | None
    """Its `{`. Without one, it ends after one statement."""
    start: int
    habits_before: int
    outer: Optional["Frame"]
    outer_statements: Statements
    depth: int


class State(NamedTuple):
    position: int
    frame: Frame | None
    statements: Statements
    declaring: bool
    returned: bool
    habit_count: int
    procedure_count: int
    piece_count: int


class PhraseParser(CStatementParser):
    def __init__(self, tokens: list[Token], reusable: Mapping[Token, Statement]) -> None:
        super().__init__(tokens, reusable)
        self.frame: Frame | None = None
        self.statements: Statements = None
        self.declaring = True
        """No statement has come yet in this procedure, or the last one was a declaration."""
        self.returned = False
        self.finished: list[Procedure] = []
        self.pieces: list[Node] = []
        """What each phrase held, in order: a statement, a test or parameters."""
        self.guessing = False
        """The next phrase has been repaired."""
        self.last_repair = -1
        """The position of the last token that is not the user's own, or follows a dropped one."""

    def save(self) -> State:
        counts = (len(self.habits), len(self.finished), len(self.pieces))
        return State(
            self.position, self.frame, self.statements, self.declaring, self.returned, *counts
        )

    def restore(self, state: State) -> None:
        """Go back to an earlier state."""
        self.seek(state.position)
        self.frame, self.statements = state.frame, state.statements
        self.declaring, self.returned = state.declaring, state.returned
        del self.habits[state.habit_count :]
        del self.finished[state.procedure_count :]
        del self.pieces[state.piece_count :]

    def step(self) -> None:
        """Parse one phrase, or raise ParseError."""
        frame, first = self.frame, self.token
        start, habits = self.position, len(self.habits)
        self.depth = frame.depth if frame else 0
        self.saw_c = False
        if frame is None:
            self.top_level()
        elif first.kind == "}" and frame.opening:
            self.close_block(frame, self.advance())
        elif first.kind in ("if", "while"):
            self.advance()
            test = self.condition()
            self.pieces.append(test)
            self.open_block(first.kind, self.headed(first, test), start, habits)
        elif first.text == "for" and self.peek(1).kind == "(" and self.has_for_header():
            self.open_block("for", self.for_header(), start, habits)
        elif first.text == "do" and self.peek(1).kind in ("{", ID, "println", "putchar"):
            self.open_block("do", Statement(first, self.advance()), start, habits)
        elif first.kind == "{":
            self.note("bare-block", first)
            self.open_block("bare", Statement(first, first), start, habits)
        elif first.kind == "else" and self.statements and type(self.statements[0]) is While:
            self.note("else-after-while", self.statements[0].first)
            self.open_block("else", Statement(first, self.advance()), start, habits)
        else:
            statement = self.placed_statement(frame)
            statement.repaired |= self.guessing
            self.pieces.append(statement)
            self.add(statement, start, habits)

    def take_reusable(self, statement: Statement) -> bool:
        """Take a statement of an earlier parse, unless its place might be wrong."""
        if self.frame is None or isinstance(statement, Return):
            return False
        if type(statement) is Declaration:
            if not (self.declaring and self.frame.outer is None):
                return False
            self.pieces.append(statement)
        start = self.position
        self.add(self.reuse(statement), start, len(self.habits))
        return True

    # Phrases

    def top_level(self) -> None:
        first, start = self.token, self.position
        if first.text == "using" and self.peek(1).text == "namespace":
            self.seek(start + 2)
            self.expect(ID, "a name")
            self.note("using-namespace", Node(first, self.expect(";")))
        elif first.text in C_TYPES - {"int"} and self.peek(1).kind == END:
            # The start of `unsigned int f(...)`, whose `int` begins the next chunk.
            self.note("c-type", self.advance())
        elif not self.at_type():
            raise self.error("a procedure")
        elif self.after_name().kind in ("=", ";", ",", "["):
            declaration = self.c_declaration("global-variable")
            declaration.last = self.expect(";")
        else:
            name, parameters = self.c_header()
            if self.token.kind == ";":
                self.note("prototype", Node(first, self.advance()))
            elif self.token.kind != "{":
                raise self.error("`{`")
            else:
                self.open_procedure(start, name, parameters)

    def placed_statement(self, frame: Frame) -> Statement:
        """A simple statement, a declaration or a return, with a note if it is out of place."""
        first = self.token
        if self.at_type():
            late = None if self.declaring else "late-declaration"
            statement = self.c_declaration("nested-declaration" if frame.outer else late)
            statement.last = self.expect(";")
            return statement
        if first.kind != "return":
            return self.simple_statement()
        procedure = self.procedure_frame()
        if procedure.owner.first.text == "void" and self.peek(1).kind == ";":
            statement = BareStatement(self.advance(), self.advance())
        else:
            statement = self.simple_statement()
        if frame.outer or self.token.kind not in ("}", END):
            self.note("early-return", first, statement)
        # `int* f()` is reported at its header, and not again for what it returns.
        statement.repaired = self.tokens[procedure.start + 1].kind == "*"
        self.returned = True
        return statement

    def headed(self, keyword: Token, test: Expression) -> Statement:
        block = Block(keyword, keyword, [])
        is_if = keyword.kind == "if"
        return (
            If(keyword, keyword, test, block, None)
            if is_if
            else While(keyword, keyword, test, block)
        )

    def has_for_header(self) -> bool:
        """`for (...)` is a call, unless the parentheses hold a `;`."""
        depth = 0
        for position in range(self.position + 1, len(self.tokens)):
            kind = self.tokens[position].kind
            depth += (kind == "(") - (kind == ")")
            if depth == 0 or kind in (";", "{", "}"):
                return kind == ";"
        return False

    def for_header(self) -> For:
        """The whole header is one habit, so its declaration and its `i++` are not noted."""
        keyword = self.advance()
        self.advance()
        habits = len(self.habits)
        start = [self.c_declaration(None)] if self.at_type() else self.effects(";")
        self.expect(";")
        del self.habits[habits:]
        test = None if self.token.kind == ";" else self.expression()
        self.expect(";")
        steps = self.effects(")")
        loop = For(keyword, self.expect(")"), start, test, steps, Block(keyword, keyword, []))
        self.habits += habits_in_test(test) if test else []
        self.pieces += loop.children()
        return loop

    def effects(self, end: str) -> list[Statement]:
        effects = [] if self.token.kind == end else [self.effect()]
        while effects and self.accept(","):
            effects.append(self.effect())
        return effects

    def after_name(self) -> Token:
        """The token after the type and name that start here."""
        distance = 1
        while self.peek(distance).kind in (ID, "int", "*"):
            distance += 1
        return self.peek(distance)

    # Opening and closing blocks

    def open_procedure(self, start: int, name: Token, parameters: list[Variable]) -> None:
        first = self.tokens[start]
        procedure = Procedure(first, first, name, parameters, Block(first, first, []))
        procedure.repaired = self.guessing
        self.frame = Frame("procedure", procedure, self.advance(), start, 0, None, None, 1)
        self.statements, self.declaring, self.returned = None, True, False
        self.pieces += [procedure, *parameters]

    def open_block(self, role: str, owner: Statement, start: int, habits: int) -> None:
        assert self.frame is not None
        if self.frame.depth >= MAX_NESTING:
            raise NestingError(self.token)
        before = self.tokens[self.position - 1]
        opening = self.accept("{")
        if role == "else" and self.token.kind == "if" and not opening:
            self.note("else-if", Node(before, self.token))
        elif not opening and role not in ("for", "do") and not _lacks_braces(role, owner):
            self.note("missing-braces", before if role == "else" else owner.first)
        if role != "else":
            owner.repaired = self.guessing
        depth = self.frame.depth + 1
        self.frame = Frame(role, owner, opening, start, habits, self.frame, self.statements, depth)
        self.statements = None

    def add(self, statement: Statement, start: int, habits: int) -> None:
        """Add a statement that began at `start`, when there were so many habits."""
        assert self.frame is not None
        if len(self.habits) == habits and self.last_repair < start and not statement.repaired:
            statement.size = self.position - start
        if not isinstance(statement, BrokenStatement):
            self.declaring = isinstance(statement, Declaration | CDeclaration)
        self.statements = (statement, self.statements)
        if self.frame.opening is None:
            self.close_block(self.frame, statement.last)

    def take_block(self, frame: Frame, closing: Token) -> Block:
        """The innermost block, as it stands. The one around it becomes the innermost."""
        statements = []
        while self.statements:
            statement, self.statements = self.statements
            statements.append(statement)
        statements.reverse()
        opening = frame.opening or (statements[0].first if statements else closing)
        self.frame, self.statements = frame.outer, frame.outer_statements
        return Block(opening, closing, statements)

    def close_block(self, frame: Frame, closing: Token) -> None:
        block, owner = self.take_block(frame, closing), frame.owner
        if isinstance(owner, Procedure):
            self.close_procedure(owner, block)
        elif isinstance(owner, If) and frame.role == "if" and self.accept("else"):
            with_then = self.completed(owner, replace(owner, then=block))
            self.open_block("else", with_then, frame.start, frame.habits_before)
        else:
            statement = self.completed(owner, self.statement_with(frame.role, owner, block))
            self.add(statement, frame.start, frame.habits_before)

    def statement_with(self, role: str, owner: Statement, block: Block) -> Statement:
        statement: Statement
        if isinstance(owner, While):
            return replace(owner, last=block.last, body=block)
        if isinstance(owner, If) and role == "else":
            return replace(owner, last=block.last, otherwise=block)
        if isinstance(owner, If):
            statement = replace(owner, last=block.last, then=block)
            if not owner.repaired:
                self.note("missing-else", owner.first, statement)
        elif isinstance(owner, For):
            statement = replace(owner, last=block.last, body=block)
            self.note("for-loop", owner.first, statement)
        elif role == "do" and self.token.kind != END:
            self.expect("while")
            test = self.condition()
            statement = DoWhile(owner.first, self.expect(";"), block, test)
            self.note("do-loop", owner.first, statement)
        else:
            statement = BrokenStatement(owner.first, block.last, [*owner.children(), block])
        return statement

    def completed(self, owner: Statement, statement: Statement) -> Statement:
        statement.repaired = owner.repaired
        return statement

    def close_procedure(self, header: Procedure, body: Block) -> None:
        procedure = replace(header, last=body.last, body=body)
        procedure.repaired = header.repaired
        if not self.returned and header.first.text != "void" and body.last.text:
            self.note("missing-return", body.last, procedure)
        self.finished.append(procedure)

    def procedure_frame(self) -> Frame:
        frame = self.frame
        assert frame is not None
        while frame.outer:
            frame = frame.outer
        return frame


def _lacks_braces(role: str, owner: Statement) -> bool:
    """Is this the `else` of an `if` that is already reported for having none?"""
    return role == "else" and isinstance(owner, If) and owner.then.first.kind != "{"
