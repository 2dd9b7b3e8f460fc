"""Grammars and tables written on one line."""

import re

from wlp4.formal.grammars.grammar import Grammar, Rule
from wlp4.formal.lr.table import ACCEPT, Action

EXPRESSIONS = "E -> E + T | T ; T -> T * F | F ; F -> ( E ) | id"
PAIRS = "S -> C C ; C -> c C | d"
AMBIGUOUS = "E -> E + E | E * E | ( E ) | id"


def grammar(text, precedence=()):
    rules = []
    for line in text.split(" ; "):
        left, rights = line.split(" -> ")
        for right in rights.split(" | "):
            rules.append(Rule(left, tuple(right.replace("ε", "").split())))
    return Grammar.from_rules(rules, precedence=precedence)


def rows(text):
    """`0 id:s5 E:g1 ; 1 +:r2 $:acc` as a table's actions."""
    return {
        int(state): {symbol: _action(code) for symbol, code in (c.split(":") for c in cells)}
        for state, *cells in map(str.split, re.split(r"[;\n]", text.strip()))
    }


def _action(code):
    if code == "acc":
        return ACCEPT
    return Action("reduce" if code[0] == "r" else "shift", int(code[1:]))


def renumbered(actions):
    """The rows, with states numbered in an order that does not depend on their names."""
    order, result = [0], []
    for state in order:
        row = {}
        for symbol, (kind, target) in sorted(actions.get(state, {}).items()):
            if kind == "shift" and target not in order:
                order.append(target)
            row[symbol] = (kind, order.index(target) if kind == "shift" else target)
        result.append(row)
    return result
