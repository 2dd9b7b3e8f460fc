"""From an item-set machine to its table, with conflicts found and, where declared, settled."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from wlp4.formal.grammars.grammar import Associativity, Grammar
from wlp4.formal.limits import MAX_TABLE_ENTRIES, Budget
from wlp4.formal.lr.items import ItemSets
from wlp4.formal.lr.machine import METHODS, Machine, Method, augmented, build_machine, machine_from
from wlp4.formal.lr.table import Action, Table


class Conflict(NamedTuple):
    """One cell with several actions: the shift first, then the reductions in rule order."""

    state: int
    lookahead: str
    actions: tuple[Action, ...]

    @property
    def kind(self) -> str:
        return f"{self.actions[0].kind}/reduce"


@dataclass(frozen=True)
class Construction:
    """Where a conflict remains the table holds its first action, which is yacc's choice."""

    machine: Machine
    table: Table
    conflicts: list[Conflict]
    settled: list[Conflict]  # by precedence: the table has the winner, or nothing for nonassoc


def construct(grammar: Grammar, method: Method, *, augment: bool = True) -> Construction:
    """The table of `build_machine`'s machine. With `augment`, the grammar's rules count from 1."""
    return tabulate(build_machine(grammar, method, augment=augment))


def construct_all(grammar: Grammar) -> Iterator[Construction]:
    """All four, weakest first, from one computation of the item sets."""
    item_sets = ItemSets(augmented(grammar))
    for method in METHODS:
        yield tabulate(machine_from(item_sets, method))


def tabulate(machine: Machine) -> Construction:
    grammar = machine.grammar
    ranks = _Ranks(grammar)
    shifts = [Action("shift", number) for number in range(len(machine.states))]
    budget = Budget(f"the {METHODS[machine.method]} table", MAX_TABLE_ENTRIES, "entries")
    rows, conflicts, settled = {}, [], []
    for number, state in enumerate(machine.states):
        row = {symbol: shifts[target] for symbol, target in state.transitions.items()}
        budget.spend(len(row))
        crowded: dict[str, list[Action]] = {}
        for item in state.core.complete:
            reduce = Action("reduce", item.rule)
            lookaheads = machine.lookaheads(state, item)
            budget.spend(len(lookaheads))
            for lookahead in lookaheads:
                if row.setdefault(lookahead, reduce) != reduce:
                    crowded.setdefault(lookahead, [row[lookahead]]).append(reduce)
        for lookahead, actions in crowded.items():
            kept = ranks.survivors(lookahead, actions)
            if len(kept) > 1:
                conflicts.append(Conflict(number, lookahead, tuple(kept)))
            else:
                settled.append(Conflict(number, lookahead, tuple(actions)))
            if kept:
                row[lookahead] = kept[0]
            else:
                del row[lookahead]
        rows[number] = row
    return Construction(machine, Table(grammar.rules, rows, grammar.end), conflicts, settled)


class _Ranks:
    """yacc's precedence: a rule binds as tightly as its last terminal."""

    def __init__(self, grammar: Grammar) -> None:
        self.of_terminal: dict[str, tuple[int, Associativity]] = {
            terminal: (level, associativity)
            for level, (associativity, terminals) in enumerate(grammar.precedence)
            for terminal in terminals
        }
        self.of_rule: dict[int, int] = {}
        for number, rule in enumerate(grammar.rules):
            terminals = [symbol for symbol in rule.right if symbol not in grammar.rules_of]
            if terminals and terminals[-1] in self.of_terminal:
                self.of_rule[number] = self.of_terminal[terminals[-1]][0]

    def survivors(self, lookahead: str, actions: list[Action]) -> list[Action]:
        """Each reduction meets the shift, while it lasts. Reductions never meet each other."""
        shift, *reductions = actions
        if shift.kind != "shift" or lookahead not in self.of_terminal:
            return actions
        level, associativity = self.of_terminal[lookahead]
        kept = list(actions)
        for reduction in reductions:
            rule_level = self.of_rule.get(reduction.target)
            if rule_level is None:
                continue
            if rule_level < level or (rule_level == level and associativity == "right"):
                kept.remove(reduction)
                continue
            kept.remove(shift)
            if rule_level == level and associativity == "nonassoc":
                kept.remove(reduction)
                return kept if len(kept) > 1 else []
            break
        return kept
