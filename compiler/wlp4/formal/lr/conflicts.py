"""Conflicts explained: the items that disagree, and a shortest input that leads to them."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wlp4.formal.grammars.grammar import spell
from wlp4.formal.grammars.sets import Yield, shortest_string, shortest_yields
from wlp4.formal.lr.construction import Conflict, Construction
from wlp4.formal.lr.items import Item
from wlp4.formal.lr.machine import Machine
from wlp4.formal.lr.table import Action

MAX_EXAMPLE_LENGTH = 1000


@dataclass(frozen=True)
class Explanation:
    conflict: Conflict
    items: tuple[tuple[Action, Item], ...]  # each item with the action that it asks for
    stack: tuple[str, ...]  # the symbols on the stack
    # The input before the lookahead. None if the stack derives none, or only a very long one.
    example: tuple[str, ...] | None


def explain(construction: Construction) -> Iterator[Explanation]:
    """Each unsettled conflict in turn; lazily, since there may be thousands."""
    machine = construction.machine
    yields = shortest_yields(machine.grammar)
    arrivals = _cheapest_arrivals(machine, yields)
    for conflict in construction.conflicts:
        stack = _stack_at(conflict.state, arrivals)
        example = None
        if all(symbol in yields for symbol in stack) and (
            sum(yields[symbol].length for symbol in stack) <= MAX_EXAMPLE_LENGTH
        ):
            example = tuple(shortest_string(stack, yields))
        yield Explanation(conflict, tuple(_items(machine, conflict)), stack, example)


def describe(machine: Machine, explanation: Explanation) -> list[str]:
    """A headline, then indented lines for the items and the example."""
    state, lookahead, _ = conflict = explanation.conflict
    place = f"after {spell(explanation.stack)}" if explanation.stack else "at the start"
    lines = [f"{conflict.kind} conflict in state {state}, {place}, on {lookahead}"]
    for action, item in explanation.items:
        verb = "shift" if action.kind == "shift" else str(action)
        lines.append(f"  {verb + ':':<11}{machine.spell_item(item)}")
    if explanation.example is not None:
        lines.append(f"  {'input:':<11}{' '.join((*explanation.example, '•', lookahead))}")
    return lines


def _items(machine: Machine, conflict: Conflict) -> Iterator[tuple[Action, Item]]:
    rules = machine.grammar.rules
    for action in conflict.actions:
        if action.kind == "reduce":
            yield action, Item(action.target, len(rules[action.target].right))
        else:
            shifted = machine.states[action.target].core
            for rule, dot in list(shifted.items)[: shifted.kernel_size]:
                yield action, Item(rule, dot - 1)


def _cheapest_arrivals(machine: Machine, yields: Mapping[str, Yield]) -> dict[int, tuple[int, str]]:
    """Dijkstra's algorithm, a symbol costing its shortest string: each state's last step."""
    arrivals: dict[int, tuple[int, str]] = {}
    queue: list[tuple[float, int, int, int, str]] = [(0, 0, 0, 0, "")]
    while queue:
        cost, depth, state, previous, last = heapq.heappop(queue)
        if state in arrivals:
            continue
        arrivals[state] = (previous, last)
        for symbol, target in machine.states[state].transitions.items():
            if target not in arrivals:
                best = yields.get(symbol)
                step = min(best.length, MAX_EXAMPLE_LENGTH + 1) if best else float("inf")
                heapq.heappush(queue, (cost + step, depth + 1, target, state, symbol))
    return arrivals


def _stack_at(state: int, arrivals: Mapping[int, tuple[int, str]]) -> tuple[str, ...]:
    symbols = []
    while state != 0:
        state, symbol = arrivals[state]
        symbols.append(symbol)
    return tuple(reversed(symbols))
