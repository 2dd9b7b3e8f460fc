"""Which classes a grammar is in, as plain data ready for JSON."""

from typing import Any

from wlp4.formal.grammars.grammar import Grammar
from wlp4.formal.grammars.ll1 import ll1_table
from wlp4.formal.lr.construction import construct_all


def report(grammar: Grammar) -> dict[str, Any]:
    """A conflict is a cell with several actions, unless precedence settles it.

    Raises `TooLargeError` past a limit.
    """
    ll1 = ll1_table(grammar)
    result: dict[str, Any] = {
        "nullable": sorted(ll1.sets.nullable),
        "first": {symbol: sorted(first) for symbol, first in ll1.sets.first.items()},
        "follow": {symbol: sorted(follow) for symbol, follow in ll1.sets.follow.items()},
        "ll1": {"conflicts": len(ll1.conflicts)},
    }
    for built in construct_all(grammar):
        machine = built.machine
        result[machine.method] = {"states": len(machine.states), "conflicts": len(built.conflicts)}
    return result
