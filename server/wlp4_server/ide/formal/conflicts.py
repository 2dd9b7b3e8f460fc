"""A grammar's LALR(1) conflicts, as warnings at the rules that the parser could reduce by."""

from functools import lru_cache
from itertools import islice

from wlp4.formal.grammar_files.contents import GrammarFile
from wlp4.formal.grammars.grammar import LONGEST_QUOTED, Grammar
from wlp4.formal.limits import TooLargeError
from wlp4.formal.lr.conflicts import Explanation, explain
from wlp4.formal.lr.construction import tabulate
from wlp4.formal.lr.items import ItemSets
from wlp4.formal.lr.machine import Machine, augmented, machine_from
from wlp4.text.diagnostics import Diagnostic, Related, quoted
from wlp4.text.limits import MAX_WARNINGS

# This runs for every keystroke in a grammar, so it gives up far sooner than the commands do.
MOST_RULES = 300
MOST_ITEMS = 6000
MOST_EXPLAINED = 500
LONGEST_EXAMPLE = 20


def conflict_warnings(file: GrammarFile) -> list[Diagnostic]:
    """One for each rule and kind of conflict."""
    found = _conflicts(file.grammar) if len(file.grammar.rules) <= MOST_RULES else None
    if found is None:
        return []
    machine, explanations = found
    groups: dict[tuple[int, str], list[Explanation]] = {}
    for each in explanations:
        for action in each.conflict.actions:
            if action.kind == "reduce" and action.target > 0:
                groups.setdefault((action.target, each.conflict.kind), []).append(each)
    return [
        _warning(file, machine, rule, group)
        for (rule, _), group in islice(groups.items(), MAX_WARNINGS)
    ]


@lru_cache(maxsize=4)  # Typing a derivation or an input leaves the grammar as it was.
def _conflicts(grammar: Grammar) -> tuple[Machine, list[Explanation]] | None:
    try:
        built = tabulate(machine_from(ItemSets(augmented(grammar), MOST_ITEMS), "lalr1"))
    except TooLargeError:
        return None
    return built.machine, list(islice(explain(built), MOST_EXPLAINED))


def _warning(
    file: GrammarFile, machine: Machine, rule: int, group: list[Explanation]
) -> Diagnostic:
    """The machine's rule 0 was added to the file's, so its numbers are one higher."""
    conflict, example = group[0].conflict, group[0].example
    lookaheads = list(dict.fromkeys(each.conflict.lookahead for each in group))
    message = f"LALR(1) {conflict.kind} conflict on {', '.join(map(quoted, lookaheads[:5]))}"
    if lookaheads[5:]:
        message += " and more"
    if example is not None and len(example) <= LONGEST_EXAMPLE:
        reached = " ".join((*example, "•", conflict.lookahead))
        message += f", as in {quoted(reached, LONGEST_QUOTED)}"
    related = tuple(
        Related(file.rule_spans[item.rule - 1], f"or {action.kind}: {machine.spell_item(item)}")
        for action, item in group[0].items
        if item.rule > 0 and action != ("reduce", rule)
    )
    return Diagnostic("lr-conflict", message, file.rule_spans[rule - 1], "warning", related[:10])
