"""A grammar while it is being rewritten."""

from collections import Counter, defaultdict
from dataclasses import replace

from wlp4.formal.grammars.grammar import Grammar, Rule

Alternative = tuple[str, ...]

_MOST_PRIMES = 3  # After A''' comes A'4.


class Draft:
    def __init__(self, grammar: Grammar) -> None:
        self.alternatives: dict[str, list[Alternative]] = {
            symbol: list(dict.fromkeys(grammar.rules[number].right for number in numbers))
            for symbol, numbers in grammar.rules_of.items()
        }
        self._original = grammar
        self._taken = set(grammar.symbols)
        self._stems: dict[str, str] = {}
        self._made: Counter[str] = Counter()
        self._offspring: dict[str, list[str]] = defaultdict(list)

    def add(self, parent: str, alternatives: list[Alternative]) -> str:
        """Make a nonterminal that is named after `parent` and will be listed below it."""
        stem = self._stems.get(parent, parent)
        name = stem
        while name in self._taken:
            self._made[stem] += 1
            count = self._made[stem]
            name = stem + ("'" * count if count <= _MOST_PRIMES else f"'{count}")
        self._taken.add(name)
        self._stems[name] = stem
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
