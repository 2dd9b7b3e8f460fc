"""Source to tokens, and tokens to procedures, stopping just where the course's tools do."""

import io
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from wlp4.syntax.course_kinds import course_kind
from wlp4.syntax.parser import NestingError, ParseError, Parser
from wlp4.syntax.scanner import LARGEST_NUMBER, dialect_of, scan
from wlp4.syntax.tokens import BIG_NUM, END, KEYWORDS, SYMBOLS, Token
from wlp4.syntax.tree import Procedure
from wlp4.text.diagnostics import Diagnostic, Span, quoted
from wlp4.text.limits import MAX_NESTING, MAX_SOURCE_SIZE, allow_deepest_nesting

# scanner.py keeps `007` and `++` whole, to explain them. The course cuts them into tokens.
_SYMBOL = "|".join(map(re.escape, sorted(SYMBOLS, key=len, reverse=True)))
_MUNCH = re.compile(rf"//[^\r\n]*|([A-Za-z][A-Za-z0-9]*|0|[1-9][0-9]*|{_SYMBOL}|[^ \t\r\n])")
_FIRST_BATCH = 750_000


class Tokens(NamedTuple):
    """Read as they are asked for, which may raise `StageError`. Each `start` is in their file."""

    tokens: Iterator[Token]
    dialect: str


class StageError(Exception):
    """The first mistake in a stage's input. For a syntax error, `at` is the k of `ERROR at k`."""

    def __init__(self, code: str, message: str, span: Span, at: int | None = None) -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(code, message, span)
        self.at = at


def munch(text: str) -> Tokens:
    """Plain maximal munch."""
    dialect = dialect_of(text)

    def tokens() -> Iterator[Token]:
        known: dict[str, Token] = {}
        for match in _MUNCH.finditer(text):
            if lexeme := match[1]:
                if (token := known.get(lexeme)) is None:
                    token = known[lexeme] = token_of(lexeme, dialect, Span(*match.span()))
                yield Token(token.kind, token.text, match.start())

    return Tokens(tokens(), dialect)


def token_of(lexeme: str, dialect: str, place: Span) -> Token:
    """Raises `StageError` unless `lexeme` is exactly one token."""
    found = scan(lexeme, dialect) if _MUNCH.fullmatch(lexeme) else []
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
    # So that a mistake is found without reading all that follows it, the tokens are parsed
    # again each time that their number has doubled.
    tokens = list(islice(program.tokens, _FIRST_BATCH))
    for following in program.tokens:
        tokens.append(following)
        try:
            _parse(tokens)
        except StageError as error:
            if error.at != len(tokens) + 1:  # They did not just run out.
                raise
        tokens += islice(program.tokens, len(tokens))
    return _parse(tokens)


def _parse(tokens: list[Token]) -> list[Procedure]:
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


def token_lines(program: Tokens) -> list[str]:
    lines: dict[str, str] = {}  # Tokens that are alike share one.
    return [
        lines.get(token.text) or lines.setdefault(token.text, f"{course_kind(token)} {token.text}")
        for token in program.tokens
    ]


def as_source(tokens: Iterable[Token]) -> str:
    """Text that scans to the same tokens, with a statement on each line."""
    text = io.StringIO()
    for token in tokens:
        text.write(token.text + ("\n" if token.kind in (";", "{", "}") else " "))
        if text.tell() > MAX_SOURCE_SIZE:
            raise too_long_for_source(token.span)
    return text.getvalue()


def too_long_for_source(place: Span) -> StageError:
    message = f"as source, the program passes the limit of {MAX_SOURCE_SIZE:,} characters here"
    return StageError("too-large", message, place)


@cache
def fixed_lexemes(dialect: str) -> dict[str, str]:
    """The lexeme of each terminal of the course's grammar that has only one."""
    tokens = scan(" ".join((KEYWORDS - {"int"}) | {dialect} | SYMBOLS), dialect)
    return {"BOF": "BOF", "EOF": "EOF"} | {str(course_kind(each)): each.text for each in tokens}
