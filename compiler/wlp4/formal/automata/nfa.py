"""Nondeterministic automata, and Thompson's construction of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wlp4.formal.automata.regex import Regex, check_nfa_size


class Nfa(NamedTuple):
    """States are numbered from 0, the start."""

    moves: list[list[tuple[frozenset[str], int]]]
    """For each state: some symbols, and a state to which any of them leads."""
    epsilon: list[list[int]]
    accepting: Mapping[int, str]
    """The kind of token that each accepting state gives. Of several, the lowest state wins."""

    def closure(self, states: Iterable[int]) -> frozenset[int]:
        """The states that can be reached from `states` without reading anything."""
        found = set(states)
        pending = list(found)
        while pending:
            for target in self.epsilon[pending.pop()]:
                if target not in found:
                    found.add(target)
                    pending.append(target)
        return frozenset(found)

    def transitions(self) -> Iterator[tuple[int, str, int]]:
        """The symbol of an ε-edge is ""."""
        for source, edges in enumerate(self.moves):
            yield from ((source, s, target) for symbols, target in edges for s in symbols)
            yield from ((source, "", target) for target in self.epsilon[source])


def thompson(rules: Sequence[tuple[str, Regex]]) -> Nfa:
    """The NFA of (kind, expression) rules, highest priority first. A kind may be ""."""
    start = 0 if len(rules) == 1 else 1
    count = start + sum(regex.size + 1 for _, regex in rules)
    check_nfa_size(count)
    accepting: dict[int, str] = {}
    nfa = Nfa([[] for _ in range(count)], [[] for _ in range(count)], accepting)
    for kind, regex in rules:
        if start:
            nfa.epsilon[0].append(start)
        _connect(nfa, regex, start)
        accepting[start + regex.size] = kind
        start += regex.size + 1
    return nfa


def _connect(nfa: Nfa, whole: Regex, first: int) -> None:
    """An expression takes the states from its start to `size` later, where it ends."""
    pending = [(whole, first)]
    while pending:
        regex, start = pending.pop()
        end = start + regex.size
        match regex.operator:
            case "empty":
                nfa.epsilon[start].append(end)
            case "symbol":
                nfa.moves[start].append((regex.symbols, end))
            case "sequence":  # Each part starts in the state where the last one ended.
                for part in regex.parts:
                    pending.append((part, start))
                    start += part.size
            case _:
                inner = start + 1
                for part in regex.parts:
                    pending.append((part, inner))
                    nfa.epsilon[start].append(inner)
                    nfa.epsilon[inner + part.size].append(end)
                    inner += part.size + 1
                if regex.operator in ("*", "?"):
                    nfa.epsilon[start].append(end)
                if regex.operator in ("*", "+"):
                    nfa.epsilon[end - 1].append(start + 1)
