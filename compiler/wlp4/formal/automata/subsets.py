"""The subset construction: from an NFA to a DFA."""

from collections import defaultdict

from wlp4.formal.automata.dfa import Dfa, state_names
from wlp4.formal.automata.nfa import Nfa
from wlp4.formal.limits import (
    MAX_STATES,
    MAX_SUBSET_MEMBERS,
    MAX_TRANSITIONS,
    Budget,
    TooLargeError,
)


def determinise(nfa: Nfa) -> tuple[Dfa, list[frozenset[int]]]:
    """The DFA, and the NFA states that each of its states stands for."""
    alike, leaders = _group_symbols(nfa)
    subsets = [nfa.closure([0])]
    # By the states just entered: in Thompson's NFA, different ones have different closures.
    numbers: dict[frozenset[int], int] = {}
    rows: list[dict[str, int]] = []
    members = Budget("the DFA", MAX_SUBSET_MEMBERS, "NFA states in its subsets")
    transitions = Budget("the DFA", MAX_TRANSITIONS, "transitions")
    for subset in subsets:  # It grows as we go.
        entered: defaultdict[str, list[int]] = defaultdict(list)
        for state in subset:
            for symbols, target in nfa.moves[state]:
                for leader in leaders[symbols]:
                    entered[leader].append(target)
        rows.append({})
        for leader in sorted(entered):
            kernel = frozenset(entered[leader])
            if kernel not in numbers:
                if len(subsets) == MAX_STATES:
                    raise TooLargeError("the DFA")
                numbers[kernel] = len(subsets)
                subsets.append(nfa.closure(kernel))
            rows[-1][leader] = numbers[kernel]
            members.spend(len(subsets[numbers[kernel]]))
            transitions.spend(len(alike[leader]))

    moves = [{s: to for leader, to in row.items() for s in alike[leader]} for row in rows]
    accepting = {
        number: nfa.accepting[min(final)]
        for number, subset in enumerate(subsets)
        if (final := [state for state in subset if state in nfa.accepting])
    }
    alphabet = sorted(symbol for group in alike.values() for symbol in group)
    return Dfa(state_names(len(moves), accepting), moves, accepting, alphabet), subsets


def _group_symbols(nfa: Nfa) -> tuple[dict[str, list[str]], dict[frozenset[str], list[str]]]:
    """Symbols that no edge tells apart are followed once, through the first of them.

    Gives the symbols that each such leader stands for, and the leaders in each edge's label.
    """
    labels = {symbols for edges in nfa.moves for symbols, _ in edges}
    found_in: defaultdict[str, list[int]] = defaultdict(list)
    for number, label in enumerate(labels):
        for symbol in label:
            found_in[symbol].append(number)
    groups: defaultdict[tuple[int, ...], list[str]] = defaultdict(list)
    for symbol in sorted(found_in):
        groups[tuple(found_in[symbol])].append(symbol)
    alike = {group[0]: group for group in groups.values()}
    return alike, {label: [s for s in label if s in alike] for label in labels}
