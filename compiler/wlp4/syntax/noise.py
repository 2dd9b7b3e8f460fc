"""Telling that a huge file is no program, so that the rest of it need not be scanned.

Megabytes of noise are millions of tokens, and only the first few errors would ever be reported.
"""

from collections.abc import Iterator
from itertools import chain, islice

from wlp4.syntax.parser import NestingError, ParseError, Parser
from wlp4.syntax.tokens import END, Token
from wlp4.text.limits import MAX_MISFITS, TOKENS_READ_ON_TRUST, allow_deepest_nesting


def until_noise(stream: Iterator[Token]) -> tuple[list[Token], bool]:
    """The tokens that are worth parsing, and whether any were left. None are, of a program."""
    tokens = list(islice(stream, TOKENS_READ_ON_TRUST))
    if len(tokens) < TOKENS_READ_ON_TRUST:
        return tokens, False
    allow_deepest_nesting()
    skimmer = _Skimmer(tokens, stream)
    skimmer.skim()
    if skimmer.token.kind == END:
        return tokens[: skimmer.position], False
    return tokens[: skimmer.position + 1], True


class _Skimmer(Parser):
    """A parser that keeps no tree, and scans only the tokens that it comes to."""

    def __init__(self, tokens: list[Token], rest: Iterator[Token]) -> None:
        super().__init__(tokens, {})
        self._rest = chain(rest, [Token(END, "", 0)])

    def skim(self) -> None:
        """Stop at the end, at too deep a nesting, or when too many tokens have fitted no rule."""
        misfits = 0
        while self.token.kind != END and misfits < MAX_MISFITS:
            start, self.depth = self.position, 1
            try:
                # After a slip, we may be anywhere in a procedure.
                if self.token.kind == "int":
                    self.procedure()
                else:
                    self.statement()
            except NestingError:
                return
            except ParseError:
                misfits += 1
                if self.position == start:
                    self.advance()

    def advance(self) -> Token:
        if self.position + 1 == len(self.tokens):
            self.tokens.append(next(self._rest))
        return super().advance()
