"""Small grammars, written or random, and their languages by brute force."""

import random

from wlp4.formal.grammars.grammar import Grammar, Rule

EXPRESSIONS = "E -> T E' ; E' -> + T E' | ε ; T -> F T' ; T' -> * F T' | ε ; F -> ( E ) | id"


def grammar_of(text):
    """Reads `S -> a S | ε ; T -> b`."""
    rules = []
    for definition in text.split(" ; "):
        left, alternatives = definition.split(" -> ")
        for alternative in alternatives.split(" | "):
            rules.append(Rule(left, tuple(alternative.replace("ε", "").split())))
    return Grammar.from_rules(rules)


def random_grammar(seed):
    rng = random.Random(seed)
    lefts = "SABC"[: rng.randint(1, 4)]
    return Grammar.from_rules(
        Rule(left, tuple(rng.choices(lefts + "ab", k=rng.randint(0, 3))))
        for left in lefts
        for _ in range(rng.randint(1, 3))
    )


def language(grammar, longest):
    """Every string of the language that has at most `longest` terminals."""
    strings = {s: set() for s in grammar.nonterminals} | {t: {(t,)} for t in grammar.terminals}
    grew = True
    while grew:
        grew = False
        for left, right in grammar.rules:
            made = {()}
            for symbol in right:
                made = {a + b for a in made for b in strings[symbol] if len(a) + len(b) <= longest}
            grew |= not made <= strings[left]
            strings[left] |= made
    return strings[grammar.start]
