"""Cutting an input into tokens with a DFA."""

from collections.abc import Sequence
from typing import NamedTuple

from wlp4.formal.automata.dfa import Dfa


class Lexeme(NamedTuple):
    kind: str
    start: int
    end: int


def maximal_munch(
    dfa: Dfa, symbols: Sequence[str], *, simplified: bool = False
) -> tuple[list[Lexeme], int | None]:
    """The tokens, and where the one that failed starts, if one did. No token is empty.

    The scanner runs until it is stuck, then backs up to the last accepting state. The simplified
    scanner never backs up: it fails unless it is stuck in an accepting state.
    """
    tokens: list[Lexeme] = []
    # Remembering where nothing more was accepted keeps the time linear (Reps, 1998).
    hopeless: set[tuple[int, int]] = set()
    start = 0
    while start < len(symbols):
        state, at, token = 0, start, None
        overrun: list[tuple[int, int]] = []
        while at < len(symbols) and symbols[at] in dfa.moves[state]:
            state = dfa.moves[state][symbols[at]]
            at += 1
            if state in dfa.accepting:
                token = Lexeme(dfa.accepting[state], start, at)
                overrun.clear()
            elif (state, at) in hopeless:
                break
            else:
                overrun.append((state, at))
        if token is None or (simplified and overrun):
            return tokens, start
        hopeless.update(overrun)
        tokens.append(token)
        start = token.end
    return tokens, None
