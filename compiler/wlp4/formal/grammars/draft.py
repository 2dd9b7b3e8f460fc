"""A grammar while it is being rewritten."""

from collections import defaultdict
from dataclasses import replace

from wlp4.formal.grammars.grammar import Grammar, Rule, fresh_name

Alternative = tuple[str, ...]


class Draft:
    def __init__(self, grammar: Grammar) -> None:
        self.alternatives: dict[str, list[Alternative]] = {
            symbol: list(dict.fromkeys(grammar.rules[number].right for number in numbers))
            for symbol, numbers in grammar.rules_of.items()
        }
        self._original = grammar
        self._taken = set(grammar.symbols)
        self._offspring: dict[str, list[str]] = defaultdict(list)

    def add(self, parent: str, alternatives: list[Alternative]) -> str:
        """Make a nonterminal that is named after `parent` and will be listed below it."""
        name = fresh_name((self._offspring[parent] or [parent])[-1], self._taken)
        self._taken.add(name)
        self._offspring[parent].append(name)
        self.alternatives[name] = alternatives
        return name

    def finish(self) -> Grammar:
        start = self._original.start
        order = []
        pending = sorted(self._original.nonterminals, key=lambda symbol: symbol != start)[::-1]
        while pending:
            order.append(pending.pop())
            pending.extend(reversed(self._offspring[order[-1]]))
        rules = (Rule(left, right) for left in order for right in self.alternatives[left])
        return replace(self._original, rules=tuple(dict.fromkeys(rules)), nonterminals=tuple(order))
