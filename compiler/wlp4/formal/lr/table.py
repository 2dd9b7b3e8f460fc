"""An LR table as plain data, whether it was built here or read from a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from wlp4.formal.grammars.grammar import Rule


class Action(NamedTuple):
    """Shift to state `target`, or reduce by rule `target`.

    As in the course's files, a goto is a shift on a nonterminal, and to reduce by rule 0 at the
    end of the input is to accept.
    """

    kind: Literal["shift", "reduce"]
    target: int

    def __str__(self) -> str:
        return "accept" if self == ACCEPT else f"{self.kind} {self.target}"


ACCEPT = Action("reduce", 0)


@dataclass(frozen=True)
class Table:
    """State 0 is the start state, and rule 0 is the start symbol's only rule.

    `actions[state][symbol]` is the one thing to do; a missing state or symbol is an error. `end`
    is the lookahead at the end of the input. A table with no action on it at all, as in a `.lr1`
    file, accepts once the stack spells rule 0.
    """

    rules: tuple[Rule, ...]
    actions: Mapping[int, Mapping[str, Action]]
    end: str = ".ACCEPT"
