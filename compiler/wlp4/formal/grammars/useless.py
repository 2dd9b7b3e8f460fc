"""Symbols that take part in no derivation of a terminal string from the start symbol."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from wlp4.formal.grammars.grammar import Grammar
from wlp4.formal.grammars.sets import shortest_yields
from wlp4.text.diagnostics import quoted


class TransformError(Exception):
    """A grammar cannot be rewritten as asked; the message says why."""


@dataclass(frozen=True)
class Useless:
    unproductive: tuple[str, ...]  # nonterminals that derive no terminal string
    unreachable: tuple[str, ...]  # other symbols, which no productive rule leads to from the start


def useless_symbols(grammar: Grammar) -> Useless:
    productive = _productive_part(grammar)
    reached = _reachable(productive, [grammar.start])
    return Useless(
        tuple(s for s in grammar.nonterminals if s not in productive.symbols),
        tuple(s for s in productive.nonterminals + productive.terminals if s not in reached),
    )


def remove_useless(grammar: Grammar) -> Grammar:
    # In this order, because dropping an unproductive rule can cut other symbols off.
    return remove_unreachable(remove_unproductive(grammar), [grammar.start])


def remove_unproductive(grammar: Grammar) -> Grammar:
    productive = _productive_part(grammar)
    if grammar.start not in productive.symbols:
        raise TransformError(
            f"the start symbol {quoted(grammar.start)} derives no terminal string,"
            " so no rule would be left"
        )
    return productive


def remove_unreachable(grammar: Grammar, roots: Iterable[str]) -> Grammar:
    return _restrict(grammar, _reachable(grammar, roots))


def _productive_part(grammar: Grammar) -> Grammar:
    return _restrict(grammar, set(shortest_yields(grammar)))


def _reachable(grammar: Grammar, roots: Iterable[str]) -> set[str]:
    reached = set(roots)
    pending = list(reached)
    while pending:
        for number in grammar.rules_of.get(pending.pop(), ()):
            found = set(grammar.rules[number].right) - reached
            reached |= found
            pending.extend(found)
    return reached


def _restrict(grammar: Grammar, kept: set[str]) -> Grammar:
    levels = (
        level._replace(terminals=tuple(s for s in level.terminals if s in kept))
        for level in grammar.precedence
    )
    rules = (rule for rule in grammar.rules if kept.issuperset((rule.left, *rule.right)))
    return replace(
        grammar,
        # Most file formats take the first rule's left side as the start symbol.
        rules=tuple(sorted(rules, key=lambda rule: rule.left != grammar.start)),
        terminals=tuple(s for s in grammar.terminals if s in kept),
        nonterminals=tuple(s for s in grammar.nonterminals if s in kept),
        precedence=tuple(level for level in levels if level.terminals),
    )
