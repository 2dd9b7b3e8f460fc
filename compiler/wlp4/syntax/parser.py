"""A recursive-descent parser for exactly WLP4: one method for each rule of the grammar.

It stops at the first token that does not fit. recovery.py takes over from there.
"""

from collections.abc import Mapping

from wlp4.syntax.tokens import COMPARISONS, END, ID, NUM, Token
from wlp4.syntax.tree import (
    AddressOf,
    Assignment,
    Binary,
    Block,
    Call,
    Comparison,
    Declaration,
    Delete,
    Dereference,
    Expression,
    GetChar,
    If,
    Name,
    New,
    Null,
    Number,
    Parenthesized,
    Println,
    Procedure,
    Putchar,
    Return,
    Statement,
    Type,
    Variable,
    While,
)
from wlp4.text.limits import MAX_NESTING

_INT, _POINTER = Type.INT, Type.POINTER


class ParseError(Exception):
    """The token at `position` does not fit. `expected` says what would, in a student's words."""

    def __init__(self, position: int, expected: str) -> None:
        self.position = position
        self.expected = expected


class NestingError(Exception):
    def __init__(self, token: Token) -> None:
        self.token = token


class Parser:
    """`tokens` ends with END. `reusable` holds statements of an earlier parse, by first token."""

    def __init__(self, tokens: list[Token], reusable: Mapping[Token, Statement]) -> None:
        self.tokens = tokens
        self.reusable = reusable
        self.tokens_reused = 0
        self.position = 0
        self.token = tokens[0]
        self.depth = 0

    def procedures(self) -> list[Procedure]:
        """procedures -> procedure procedures | main

        That `wain` comes last, and once, is a rule of the whole file (semantics/linkage.py).
        """
        procedures = []
        while self.token.kind != END:
            procedures.append(self.procedure())
        return procedures

    def procedure(self) -> Procedure:
        """procedure -> header LBRACE dcls statements RETURN expr SEMI RBRACE"""
        first = self.token
        name, parameters = self.header()
        opening = self.expect("{")
        self.depth = 1
        body: list[Statement] = []
        while self.token.kind == "int":
            body.append(self.statement())
        while self.token.kind not in ("return", "int"):
            body.append(self.statement())
        if self.token.kind == "int":
            raise self.error("a statement")
        body.append(self.statement())
        closing = self.expect("}")
        return Procedure(first, closing, name, parameters, Block(opening, closing, body))

    def header(self) -> tuple[Token, list[Variable]]:
        """header -> INT ID LPAREN params RPAREN | INT WAIN LPAREN dcl COMMA dcl RPAREN"""
        self.expect("int", "a procedure")
        name = self.advance() if self.token.kind == "wain" else self.expect(ID, "a name")
        self.expect("(")
        parameters = []
        if name.kind == "wain":
            parameters.append(self.variable())
            self.expect(",")
            parameters.append(self.variable())
        elif self.token.kind != ")":
            parameters.append(self.variable())
            while self.accept(","):
                parameters.append(self.variable())
        self.expect(")")
        return name, parameters

    def variable(self) -> Variable:
        """dcl -> INT ID | INT STAR ID"""
        first = self.expect("int", "a type")
        declared = _POINTER if self.accept("*") else _INT
        return Variable(first, self.expect(ID, "a name"), declared)

    def block(self) -> Block:
        """LBRACE statements RBRACE"""
        opening = self.open("{")
        statements = []
        while self.token.kind not in ("}", "int", "return"):
            statements.append(self.statement())
        return Block(opening, self.close("}"), statements)

    def statement(self) -> Statement:
        """Any statement, declaration or return. The caller sees that it is in its place."""
        if self.reusable and (statement := self.reusable_statement()):
            return self.reuse(statement)
        start = self.position
        if self.token.kind == "if":
            statement = self.if_statement()
        elif self.token.kind == "while":
            statement = self.while_statement()
        else:
            statement = self.simple_statement()
        statement.size = self.position - start
        return statement

    def if_statement(self) -> If:
        """statement -> IF LPAREN test RPAREN block ELSE block"""
        keyword = self.advance()
        test = self.condition()
        then = self.block()
        self.expect("else")
        otherwise = self.block()
        return If(keyword, otherwise.last, test, then, otherwise)

    def while_statement(self) -> While:
        """statement -> WHILE LPAREN test RPAREN block"""
        keyword = self.advance()
        test = self.condition()
        body = self.block()
        return While(keyword, body.last, test, body)

    def simple_statement(self) -> Statement:
        """statement -> lvalue BECOMES expr SEMI
        | PRINTLN LPAREN expr RPAREN SEMI
        | PUTCHAR LPAREN expr RPAREN SEMI
        | DELETE LBRACK RBRACK expr SEMI
        """
        first = self.token
        match first.kind:
            case "ID" | "*" | "(":
                target = self.lvalue()
                self.expect("=")
                value = self.expression()
                return Assignment(first, self.expect(";"), target, value)
            case "int":
                return self.declaration()
            case "return":
                self.advance()
                value = self.expression()
                return Return(first, self.expect(";"), value)
            case "println" | "putchar":
                self.advance()
                self.expect("(")
                value = self.expression()
                self.expect(")")
                output = Println if first.kind == "println" else Putchar
                return output(first, self.expect(";"), value)
            case "delete":
                self.advance()
                self.expect("[")
                self.expect("]")
                value = self.expression()
                return Delete(first, self.expect(";"), value)
        raise self.error("a statement")

    def declaration(self) -> Declaration:
        """dcls -> dcls dcl BECOMES NUM SEMI | dcls dcl BECOMES NULL SEMI"""
        variable = self.variable()
        self.expect("=")
        if self.token.kind not in (NUM, "NULL"):
            raise self.error("a number or `NULL`")
        value = self.factor()
        return Declaration(variable.first, self.expect(";"), variable, value)

    def condition(self) -> Expression:
        """LPAREN test RPAREN, where test -> expr (EQ | NE | LT | LE | GE | GT) expr"""
        self.expect("(")
        left = self.expression()
        if self.token.kind not in COMPARISONS:
            raise self.error("a comparison, such as `<` or `==`")
        operator = self.advance()
        right = self.expression()
        self.expect(")")
        return Comparison(left.first, right.last, left, operator, right)

    def expression(self) -> Expression:
        """expr -> term | expr PLUS term | expr MINUS term"""
        left = self.term()
        while self.token.kind in ("+", "-"):
            operator = self.advance()
            right = self.term()
            left = Binary(left.first, right.last, left, operator, right)
        return left

    def term(self) -> Expression:
        """term -> factor | term STAR factor | term SLASH factor | term PCT factor"""
        left = self.factor()
        while self.token.kind in ("*", "/", "%"):
            operator = self.advance()
            right = self.factor()
            left = Binary(left.first, right.last, left, operator, right)
        return left

    def factor(self) -> Expression:
        """factor -> ID | NUM | NULL | LPAREN expr RPAREN | AMP lvalue | STAR factor
        | NEW INT LBRACK expr RBRACK | ID LPAREN arglist? RPAREN | GETCHAR LPAREN RPAREN
        """
        first = self.token
        match first.kind:
            case "ID":
                self.advance()
                return self.call(first) if self.token.kind == "(" else Name(first, first)
            case "NUM":
                return Number(first, self.advance())
            case "NULL":
                return Null(first, self.advance())
            case "(":
                self.open("(")
                inner = self.expression()
                return Parenthesized(first, self.close(")"), inner)
            case "*" | "&":
                self.open(first.kind)
                operand = self.factor() if first.kind == "*" else self.lvalue()
                self.depth -= 1
                unary = Dereference if first.kind == "*" else AddressOf
                return unary(first, operand.last, operand)
            case "new":
                self.advance()
                self.expect("int", "a type")
                self.open("[")
                size = self.expression()
                return New(first, self.close("]"), size)
            case "getchar":
                self.advance()
                self.expect("(")
                return GetChar(first, self.expect(")"))
        raise self.error("a value")

    def call(self, name: Token) -> Call:
        """ID LPAREN arglist? RPAREN, where arglist -> expr | expr COMMA arglist"""
        self.open("(")
        arguments = []
        if self.token.kind != ")":
            arguments.append(self.expression())
            while self.accept(","):
                arguments.append(self.expression())
        return Call(name, self.close(")"), arguments)

    def lvalue(self) -> Expression:
        """lvalue -> ID | STAR factor | LPAREN lvalue RPAREN"""
        first = self.token
        if first.kind == "*":
            return self.factor()
        if first.kind == "(":
            self.open("(")
            inner = self.lvalue()
            return Parenthesized(first, self.close(")"), inner)
        return Name(first, self.expect(ID, "a variable"))

    # Reading tokens

    def advance(self) -> Token:
        token = self.token
        self.position += 1
        self.token = self.tokens[self.position]
        return token

    def accept(self, kind: str) -> Token | None:
        return self.advance() if self.token.kind == kind else None

    def expect(self, kind: str, expected: str = "") -> Token:
        if self.token.kind != kind:
            raise self.error(expected or f"`{kind}`")
        return self.advance()

    def open(self, kind: str) -> Token:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise NestingError(self.token)
        return self.expect(kind)

    def close(self, kind: str) -> Token:
        self.depth -= 1
        return self.expect(kind)

    def seek(self, position: int) -> None:
        self.position = position
        self.token = self.tokens[position]

    def error(self, expected: str) -> ParseError:
        return ParseError(self.position, expected)

    # Reusing an earlier parse

    def reusable_statement(self) -> Statement | None:
        """The statement that an earlier parse found here, if its tokens are still the same."""
        statement = self.reusable.get(self.token)
        # It cannot nest deeper than it has tokens.
        if statement is None or self.depth + statement.size > MAX_NESTING:
            return None
        return statement

    def reuse(self, statement: Statement) -> Statement:
        self.seek(self.position + statement.size)
        self.tokens_reused += statement.size
        return statement
