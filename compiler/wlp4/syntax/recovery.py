"""Parsing text that is not WLP4."""

from wlp4.syntax.parser import ParseError, Parser


def parse_with_recovery(tokens, text, dialect, reusable, judge):
    from wlp4.syntax.chunks import Syntax
    from wlp4.text.diagnostics import Diagnostic

    try:
        Parser(tokens, {}).procedures()
    except ParseError as error:
        span = tokens[error.position].span
        return Syntax([], 0, [Diagnostic("syntax-error", f"expected {error.expected}", span)])
