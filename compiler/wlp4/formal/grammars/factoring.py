"""Left factoring: put off the choice between alternatives until they differ."""

from wlp4.formal.grammars.draft import Alternative, Draft
from wlp4.formal.grammars.grammar import Grammar


def left_factor(grammar: Grammar) -> Grammar:
    """The same language, with no two alternatives of a nonterminal that start alike."""
    draft = Draft(grammar)
    pending = list(reversed(grammar.nonterminals))
    while pending:
        symbol = pending.pop()
        groups: dict[Alternative, list[Alternative]] = {}
        for alternative in draft.alternatives[symbol]:
            groups.setdefault(alternative[:1], []).append(alternative)
        factored = draft.alternatives[symbol] = []
        for group in groups.values():
            if len(group) == 1:
                factored.append(group[0])
                continue
            shared = _common_prefix(group)
            endings = [alternative[len(shared) :] for alternative in group]
            rest = draft.add(symbol, sorted(endings, key=lambda ending: not ending))
            factored.append((*shared, rest))
            pending.append(rest)
    return draft.finish()


def _common_prefix(group: list[Alternative]) -> Alternative:
    prefix = []
    for column in zip(*group, strict=False):
        if len(set(column)) > 1:
            break
        prefix.append(column[0])
    return tuple(prefix)
