"""Telling from its opening that a large file is no program, so that the rest need not be scanned.

Megabytes of noise are millions of tokens, and only the first few would ever be reported.
"""

from itertools import pairwise

from wlp4.syntax.chunks import Chunk, header_positions
from wlp4.syntax.parser import NestingError, ParseError, Parser
from wlp4.syntax.scanner import dialect_of, scan
from wlp4.syntax.tokens import END, Token
from wlp4.text.limits import MAX_DIAGNOSTICS, allow_deepest_nesting


def is_noise(opening: str) -> bool:
    """Has it more errors than are shown, or can most of it not be read? Never, if it is WLP4."""
    allow_deepest_nesting()
    dialect = dialect_of(opening)
    tokens = scan(opening, dialect)
    try:
        Parser([*tokens, Token(END, "", len(opening))], {}).procedures()
    except NestingError:
        return True
    except ParseError as error:
        # The opening may end anywhere, even inside its last token.
        if error.position < len(tokens) - 1:
            return _is_past_mending(tokens, opening, dialect)
    return False


def _is_past_mending(tokens: list[Token], text: str, dialect: str) -> bool:
    errors = skipped = 0
    for start, end in pairwise([0, *header_positions(tokens), len(tokens)]):
        base = tokens[start].start
        own = [Token(each.kind, each.text, each.start - base) for each in tokens[start:end]]
        own_text = text[base : base + own[-1].end] if own else ""
        syntax = Chunk(own).parse(own_text, dialect, judge=lambda variables, nodes: 0)
        errors += len(syntax.diagnostics)
        skipped += syntax.tokens_skipped
        if errors > MAX_DIAGNOSTICS or skipped > len(tokens) // 2:
            return True
    return False
