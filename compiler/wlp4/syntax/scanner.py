"""Text to tokens, by maximal munch.

Any text scans. Besides WLP4's tokens the scanner knows C's, such as `++` and `'a'`, so that they
can be explained whole. None of them can occur in a valid program.
"""

import re
from itertools import accumulate, chain

from wlp4.syntax.tokens import (
    BAD_NAME,
    BIG_NUM,
    BLOCK_COMMENT,
    C_NUMBER,
    C_SYMBOLS,
    CHARACTER,
    DIRECTIVE,
    ID,
    KEYWORDS,
    NUM,
    OPERAND_ENDS,
    STRING,
    SYMBOLS,
    UNKNOWN,
    Token,
)

LARGEST_NUMBER = {"int": 2**31 - 1, "long": 2**63 - 1}


def _repeated(pattern: str) -> str:
    """`pattern` as often as it matches, never given back.

    `re` keeps a record of each turn until it leaves an atomic group, so turns go in batches.
    The possessive `(?:...)*+` would do, but it matches wrongly before Python 3.11.5.
    """
    return f"(?>(?:{pattern}(?>(?:{pattern}){{0,1000}}))*)"


# A match is the space before a token, then the token. Longer alternatives come first.
_SPACE = r"[ \t\r\n]*+" + _repeated(r"//[^\r\n]*+[ \t\r\n]*+")
_IN_STRING = _repeated(r'(?:\\[^\r\n]|[^"\u201c\u201d\\\r\n]+)')
_TOKEN = rf"""
      [(){{}};,\[\]]
    | [^\W\d]\w*                                            # a word
    | [=!<>+\-*/%]= | \+\+ | -- | && | \|\| | << | >> | :: | /\*
    | [=!<>+\-*/%&|^~?:]
    | [0-9][\w.]*                                           # a number, however it goes on
    | ['\u2018\u2019] (?: \\[^\r\n]\w{{0,3}} | [^\r\n] ) ['\u2018\u2019]
    | ["\u201c\u201d] {_IN_STRING} ["\u201c\u201d]?
    | \#[^\r\n]*                                            # a preprocessor line
    | [^\w\x09\x0a\x0d\x20-\x7e]+ | [\s\S]                  # anything else
    | \Z
"""
_NEXT = re.compile(f"({_SPACE})({_TOKEN})", re.VERBOSE)

# After an operand, `/*` may be WLP4: `a/*p` divides a by *p. It opens a comment only if a `*/`
# follows that no valid program could hold.
_IN_COMMENT = re.compile(_repeated(r"(?:[^/*]+|(?!//|/\*|\*/(?!/))[/*]|//[^\r\n]*+)"))
_REST_OF_LINE = re.compile(r"[^\r\n]*")
_COMMENT_OR_TYPE = re.compile(rf"(?://|#)[^\r\n]*+{_SPACE}|/\*[\s\S]*?(?:\*/|\Z)|\b(long|int)\b")


def scan(text: str, dialect: str = "int", start: int = 0) -> list[Token]:
    """The tokens of `text`, which begins at offset `start`."""
    pieces = list(chain.from_iterable(_NEXT.findall(text)))
    lexemes = pieces[1::2]
    kinds = _Kinds(dialect)
    if "/*" in lexemes:
        return _scan_with_block_comments(text, kinds, start)
    while lexemes and not lexemes[-1]:
        lexemes.pop()
    starts = list(accumulate(map(len, pieces), initial=start))[1::2]
    return list(map(Token, map(kinds.__getitem__, lexemes), lexemes, starts))


def dialect_of(text: str) -> str:
    """The program's integer type, "int" or "long": whichever it mentions first."""
    return next((found[1] for found in _COMMENT_OR_TYPE.finditer(text) if found[1]), "int")


def _scan_with_block_comments(text: str, kinds: "_Kinds", start: int) -> list[Token]:
    tokens: list[Token] = []
    last_close = text.rfind("*/")
    position = searched = 0
    after_operand = False
    while (match := _NEXT.match(text, position)) and (lexeme := match[2]):
        position = match.start(2)
        if lexeme != "/*":
            kind = kinds[lexeme]
            after_operand = kind in OPERAND_ENDS
        elif after_operand:
            kind, lexeme, after_operand = "/", "/", False
            # Text is searched for a `*/` only once, or a line full of `/*` takes quadratic time.
            if position >= searched and (inside := _IN_COMMENT.match(text, position + 2)):
                searched = inside.end()
                if text.startswith("*/", searched):
                    kind, lexeme, after_operand = BLOCK_COMMENT, text[position : searched + 2], True
        elif last_close >= position + 2:
            kind, lexeme = BLOCK_COMMENT, text[position : text.index("*/", position + 2) + 2]
        else:
            unclosed = _REST_OF_LINE.match(text, position)
            kind, lexeme = BLOCK_COMMENT, unclosed[0] if unclosed else lexeme
        tokens.append(Token(kind, lexeme, start + position))
        position += len(lexeme)
    return tokens


class _Kinds(dict[str, str]):
    """The kind of each lexeme, worked out when it is first seen."""

    def __init__(self, dialect: str) -> None:
        super().__init__({"int": ID, dialect: "int"})
        self._largest = str(LARGEST_NUMBER[dialect])

    def __missing__(self, lexeme: str) -> str:
        self[lexeme] = kind = self._classify(lexeme)
        return kind

    def _classify(self, lexeme: str) -> str:
        first = lexeme[0]
        if lexeme in KEYWORDS or lexeme in SYMBOLS or lexeme in C_SYMBOLS:
            return lexeme
        if "0" <= first <= "9":
            if not (lexeme.isascii() and lexeme.isdigit()) or (first == "0" and lexeme != "0"):
                return C_NUMBER
            # Compared as text, since Python refuses to convert a number of 10,000 digits.
            return NUM if (len(lexeme), lexeme) <= (len(self._largest), self._largest) else BIG_NUM
        if first.isalpha() or first == "_":
            return ID if lexeme.isascii() and lexeme.isalnum() else BAD_NAME
        if first in "'\u2018\u2019" and len(lexeme) > 2 and lexeme[-1] in "'\u2018\u2019":
            return CHARACTER
        if first in '"\u201c\u201d':
            return STRING
        return DIRECTIVE if first == "#" else UNKNOWN
