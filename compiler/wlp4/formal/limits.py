"""Limits on constructions that can grow exponentially. docs/limits.md states them for users."""

MAX_STATES = 20_000
"""States of one constructed DFA or LR automaton."""

MAX_NFA_STATES = 500_000
"""States of the NFA of an expression, with its repetitions written out."""

MAX_SUBSET_MEMBERS = 3_000_000
"""NFA states in all the sets that one subset construction works out."""

MAX_TRANSITIONS = 3_000_000
"""Transitions of one DFA, with its ranges written out."""


class TooManyStatesError(Exception):
    """A construction was stopped at a limit. The message is for users."""

    def __init__(
        self, what: str = "the automaton", limit: int = MAX_STATES, unit: str = "states"
    ) -> None:
        super().__init__(f"{what} needs more than the limit of {limit:,} {unit}")
