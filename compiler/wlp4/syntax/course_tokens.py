"""Source to tokens, and tokens to procedures, stopping just where the course's tools do."""

import re
from functools import cache
from typing import NamedTuple

from wlp4.syntax.course_kinds import course_kind
from wlp4.syntax.parser import NestingError, ParseError, Parser
from wlp4.syntax.scanner import LARGEST_NUMBER, dialect_of, scan
from wlp4.syntax.tokens import BIG_NUM, END, KEYWORDS, SYMBOLS, Token
from wlp4.syntax.tree import Procedure
from wlp4.text.diagnostics import Diagnostic, Span, quoted
from wlp4.text.limits import MAX_NESTING, allow_deepest_nesting

# scanner.py keeps `007` and `++` whole, to explain them. The course cuts them into tokens.
_SYMBOL = "|".join(map(re.escape, sorted(SYMBOLS, key=len, reverse=True)))
_MUNCH = re.compile(rf"//[^\r\n]*|([A-Za-z][A-Za-z0-9]*|0|[1-9][0-9]*|{_SYMBOL}|[^ \t\r\n])")


class Tokens(NamedTuple):
    """Each token's `start` is an offset in the file that it was read from."""

    tokens: list[Token]
    dialect: str


class StageError(Exception):
    """The first mistake in a stage's input. For a syntax error, `at` is the k of `ERROR at k`."""

    def __init__(self, code: str, message: str, span: Span, at: int | None = None) -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(code, message, span)
        self.at = at


def munch(text: str) -> Tokens:
    """Plain maximal munch. Raises `StageError`."""
    dialect = dialect_of(text)
    kinds: dict[str, str] = {}
    tokens = []
    for match in _MUNCH.finditer(text):
        if lexeme := match[1]:
            if lexeme not in kinds:
                kinds[lexeme] = token_of(lexeme, dialect, Span(*match.span())).kind
            tokens.append(Token(kinds[lexeme], lexeme, match.start()))
    return Tokens(tokens, dialect)


def token_of(lexeme: str, dialect: str, place: Span) -> Token:
    """Raises `StageError` unless `lexeme` is exactly one token."""
    found = scan(lexeme, dialect)
    if len(found) == 1 and found[0].text == lexeme:
        if course_kind(found[0]):
            return found[0]
        if found[0].kind == BIG_NUM:
            message = f"{quoted(lexeme)} is above the largest number, {LARGEST_NUMBER[dialect]}"
            raise StageError("bad-token", message, place)
    raise StageError("bad-token", f"{quoted(lexeme)} is not a token of WLP4", place)


def parse_tokens(program: Tokens) -> list[Procedure]:
    """Raises `StageError` at the first token that no program could go on with, as LR does."""
    allow_deepest_nesting()
    tokens = program.tokens
    parser = Parser([*tokens, Token(END, "", tokens[-1].end if tokens else 0)], {})
    procedures: list[Procedure] = []
    try:
        while not procedures or procedures[-1].name.kind != "wain":
            if parser.token.kind == END:
                raise parser.error("the procedure `wain`")
            procedures.append(parser.procedure())
        if parser.token.kind != END:
            raise parser.error("nothing after the procedure `wain`")
    except ParseError as error:
        token = parser.tokens[error.position]
        found = "the input ends" if token.kind == END else f"found {quoted(token.text)}"
        message = f"expected {error.expected}, but {found}"
        raise StageError("syntax", message, token.span, error.position + 1) from None
    except NestingError as error:
        message = f"this is nested deeper than the limit of {MAX_NESTING:,} levels"
        raise StageError("too-deep", message, error.token.span) from None
    return procedures


def format_tokens(program: Tokens) -> str:
    return "".join(f"{course_kind(token)} {token.text}\n" for token in program.tokens)


def as_source(program: Tokens) -> str:
    """Text that scans to the same tokens, with a statement on each line."""
    return "".join(
        token.text + ("\n" if token.kind in (";", "{", "}") else " ") for token in program.tokens
    )


@cache
def fixed_lexemes(dialect: str) -> dict[str, str]:
    """The lexeme of each terminal of the course's grammar that has only one."""
    tokens = scan(" ".join((KEYWORDS - {"int"}) | {dialect} | SYMBOLS), dialect)
    return {"BOF": "BOF", "EOF": "EOF"} | {str(course_kind(each)): each.text for each in tokens}
