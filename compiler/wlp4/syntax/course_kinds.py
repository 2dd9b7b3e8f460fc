"""The names that the course gives to the kinds of token."""

from wlp4.syntax.tokens import ID, KEYWORDS, NUM, Token

_SYMBOLS = {
    "(": "LPAREN", ")": "RPAREN", "{": "LBRACE", "}": "RBRACE", "[": "LBRACK", "]": "RBRACK",
    "=": "BECOMES", "==": "EQ", "!=": "NE", "<": "LT", ">": "GT", "<=": "LE", ">=": "GE",
    "+": "PLUS", "-": "MINUS", "*": "STAR", "/": "SLASH", "%": "PCT",
    ",": "COMMA", ";": "SEMI", "&": "AMP",
}  # fmt: skip


def course_kind(token: Token) -> str | None:
    """None for text that is no WLP4 token."""
    if token.kind in (ID, NUM):
        return token.kind
    # By its text, since `long` has the kind of `int` in the 64-bit dialect.
    return token.text.upper() if token.kind in KEYWORDS else _SYMBOLS.get(token.kind)
