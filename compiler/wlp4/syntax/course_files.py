"""Reads token, .wlp4i and .wlp4ti files back into tokens.

The grammar is unambiguous, so a tree that is a derivation says no more than its leaves do.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, tee
from typing import Literal, NamedTuple

from wlp4.syntax.course_grammar import EMPTY, START, rules
from wlp4.syntax.course_kinds import course_kind
from wlp4.syntax.course_tokens import (
    StageError,
    Tokens,
    as_source,
    fixed_lexemes,
    munch,
    parse_tokens,
    token_of,
    too_long_for_source,
)
from wlp4.syntax.tokens import ID, NUM, Token
from wlp4.text.diagnostics import Span, quoted
from wlp4.text.limits import MAX_SOURCE_SIZE

Form = Literal["source", "tokens", "tree"]

_LINE = re.compile(r"\S[^\r\n]*")
_TOKEN_LINE = re.compile(r"[A-Z]+(?:[ \t]+\S+)?\s*")
_MOST_WORDS = 30  # More than any rule has.
_MARKERS = ("BOF", "EOF")
_NONTERMINALS = frozenset(rule.left for rule in rules())


class _Line(NamedTuple):
    symbol: str
    children: tuple[str, ...] = ()
    token: Token | None = None


def form_of(text: str) -> Form:
    """By its first line. No program starts as the output of a stage does."""
    first = _LINE.search(text)
    if first is None:
        return "source"
    word = first[0].split(maxsplit=1)[0]
    if word in _NONTERMINALS:
        return "tree"
    is_kind = word in (ID, NUM, "LONG") or word in fixed_lexemes("int")
    return "tokens" if is_kind or _TOKEN_LINE.fullmatch(first[0]) else "source"


def read_tokens(text: str) -> Tokens:
    """The tokens of source, or of any stage's output."""
    form = form_of(text)
    if form == "source":
        return munch(text)
    dialect = _dialect(text)
    lines = _lines(text, form, dialect)
    tokens = (
        Token(token.kind, token.text, match.start() + match[0].index(token.text, len(symbol)))
        for (symbol, _, token), match in (_derivation(lines) if form == "tree" else lines)
        if token
    )
    return Tokens(tokens, dialect)


def source_of(text: str) -> str:
    """The program in a token or tree file, if it has no syntax error. Raises `StageError`."""
    tokens, dialect = read_tokens(text)
    if form_of(text) == "tokens":
        # As source, a token and its space take two characters at least.
        if excess := next(islice(_LINE.finditer(text), MAX_SOURCE_SIZE // 2, None), None):
            raise too_long_for_source(_span(excess))
        tokens, copy = tee(tokens)
        parse_tokens(Tokens(copy, dialect))
    return as_source(tokens)


def check_annotations(text: str, typed_lines: Iterable[str]) -> None:
    """Raises `StageError` at a type in the tree file `text` that is not the true one."""
    for match, right in zip(_LINE.finditer(text), typed_lines, strict=True):
        if match[0] != right and ":" in match[0] and match[0].split() != right.split():
            message = f"this line has the wrong type: it should be {quoted(right, 100)}"
            raise StageError("bad-tree", message, _span(match))


def _dialect(text: str) -> str:
    """A program starts with its integer type, which in a tree is on the fifth line."""
    opening = (match[0].split(maxsplit=1)[0] for match in islice(_LINE.finditer(text), 10))
    return next((kind.lower() for kind in opening if kind in ("INT", "LONG")), "int")


def _lines(text: str, form: Form, dialect: str) -> Iterator[tuple[_Line, re.Match[str]]]:
    known: dict[str, _Line] = {}
    read = _tree_line if form == "tree" else _token_line
    for match in _LINE.finditer(text):
        if (line := known.get(match[0])) is None:
            words = match[0].split(maxsplit=_MOST_WORDS)[:_MOST_WORDS]
            line = known[match[0]] = read(words, dialect, _span(match))
        yield line, match


def _derivation(
    lines: Iterable[tuple[_Line, re.Match[str]]],
) -> Iterator[tuple[_Line, re.Match[str]]]:
    """Passes the lines on, as long as each is for the leftmost symbol that is still to come."""
    expected = [START]
    match = None
    for line, match in lines:
        if not expected:
            raise StageError("bad-tree", "the tree has ended, but the file goes on", _span(match))
        if line.symbol != (symbol := expected.pop()):
            message = f"expected a line for `{symbol}`, but found one for `{line.symbol}`"
            raise StageError("bad-tree", message, _span(match))
        expected += reversed(line.children)
        yield line, match
    if expected and match:
        message = f"the file ends here, but the tree still needs `{expected[-1]}`"
        raise StageError("bad-tree", message, _span(match))


def _tree_line(words: list[str], dialect: str, place: Span) -> _Line:
    if len(words) > 2 and words[-2] == ":":
        if words[-1] not in (dialect, f"{dialect}*"):
            message = f"the type must be `{dialect}` or `{dialect}*`, not {quoted(words[-1])}"
            raise StageError("bad-tree", message, place)
        words = words[:-2]
    symbol, *right = words
    if symbol in _MARKERS and right == [symbol]:
        return _Line(symbol)
    if symbol.isupper():
        return _token_line(words, dialect, place)
    children = () if right == [EMPTY] else tuple(right)  # Older terms left .EMPTY out.
    if (symbol, children) not in rules(dialect):
        message = f"{quoted(' '.join(words), 100)} is not a rule of the grammar"
        raise StageError("bad-tree", message, place)
    return _Line(symbol, children)


def _token_line(words: list[str], dialect: str, place: Span) -> _Line:
    if len(words) != 2:
        raise StageError("bad-token", "a token's line must be its kind and its lexeme", place)
    kind, lexeme = words
    if kind in _MARKERS:
        message = f"the parser adds `{kind}` itself, and only to a tree, as `{kind} {kind}`"
        raise StageError("bad-token", message, place)
    token = token_of(lexeme, dialect, place)
    if kind != course_kind(token):
        message = f"the kind of {quoted(lexeme)} is `{course_kind(token)}`, not {quoted(kind)}"
        raise StageError("bad-token", message, place)
    return _Line(kind, token=token)


def _span(match: re.Match[str]) -> Span:
    return Span(*match.span())
