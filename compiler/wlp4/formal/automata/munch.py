"""Cutting an input into tokens with a DFA."""

from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wlp4.formal.automata.dfa import Dfa


class Lexeme(NamedTuple):
    kind: str
    start: int
    end: int


class NoTokenError(Exception):
    def __init__(self, start: int) -> None:
        self.start = start


def maximal_munch(
    dfa: Dfa, symbols: Sequence[str], *, simplified: bool = False
) -> Iterator[Lexeme]:
    """The tokens, none of them empty. Raises `NoTokenError` where no token starts.

    The scanner runs until it is stuck, then backs up to the last accepting state. The simplified
    scanner never backs up: it fails unless it is stuck in an accepting state.
    """
    dead_ends = _DeadEnds(len(symbols))
    start = 0
    while start < len(symbols):
        state, at, token = 0, start, None
        overrun = array("i")  # The states passed since the last accepting one.
        while at < len(symbols) and symbols[at] in dfa.moves[state]:
            state = dfa.moves[state][symbols[at]]
            at += 1
            if state in dfa.accepting:
                token = Lexeme(dfa.accepting[state], start, at)
                del overrun[:]
            elif dead_ends.has(state, at):
                break
            else:
                overrun.append(state)
        if token is None or (simplified and overrun):
            raise NoTokenError(start)
        for at, state in enumerate(overrun, token.end + 1):
            dead_ends.add(state, at)
        yield token
        start = token.end


class _DeadEnds:
    """Remembering where nothing more was accepted keeps the time linear (Reps, 1998)."""

    def __init__(self, length: int) -> None:
        # Few places are a dead end for several states, and a set of them all would be huge.
        self._first = array("i", [-1]) * (length + 1)
        self._others: set[tuple[int, int]] = set()

    def has(self, state: int, at: int) -> bool:
        return self._first[at] == state or (state, at) in self._others

    def add(self, state: int, at: int) -> None:
        if self._first[at] < 0:
            self._first[at] = state
        else:
            self._others.add((state, at))
