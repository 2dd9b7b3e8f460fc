"""A `switch` as `if` and `else`."""

from dataclasses import dataclass, field

from wlp4.semantics.fixes.control.exits import exits_in
from wlp4.semantics.fixes.control.expressions import assign_to
from wlp4.semantics.fixes.control.jumps import sequence
from wlp4.semantics.fixes.control.lines import Item, Lines, UnfixableError, if_else
from wlp4.semantics.fixes.control.rewrite import Rewrite
from wlp4.semantics.fixes.control.scopes import declared_in
from wlp4.syntax.c_tree import Case, CBinary, Switch
from wlp4.syntax.tree import Comparison, Expression, Name


@dataclass
class _Arm:
    values: list[Expression | None] = field(default_factory=list)
    """Those of its labels. None stands for `default`."""
    items: list[Item] = field(default_factory=list)
    has_statements: bool = False


def plain_switch(rewrite: Rewrite, switch: Switch) -> Lines:
    """Not offered if one arm can fall into the next, which is as often a mistake as meant."""
    arms, certain = _arms(rewrite, switch), exits_in(rewrite.survey).certain
    falls = (all(item.statement not in certain for item in arm.items) for arm in arms[:-1])
    defaults = [arm for arm in arms if None in arm.values]
    if declared_in(switch.body) or any(falls) or len(defaults) > 1:
        raise UnfixableError
    if isinstance(switch.subject, Name):
        name, before = rewrite.source(switch.subject), []
    else:
        name = rewrite.declare("chosen")
        before = assign_to(rewrite, name, switch.subject)
    lines = sequence(rewrite, defaults[0].items, {"break": ()}) if defaults else []
    for arm in reversed(arms):
        if None not in arm.values:
            # Any `||` is left for the next round.
            tests = (f"{name} == {_operand(rewrite, value)}" for value in arm.values if value)
            lines = if_else(" || ".join(tests), sequence(rewrite, arm.items, {"break": ()}), lines)
    return before + lines


def _arms(rewrite: Rewrite, switch: Switch) -> list[_Arm]:
    arms: list[_Arm] = []
    for item in rewrite.items(switch.body):
        if isinstance(item.statement, Case):
            if not arms or arms[-1].has_statements:
                arms.append(_Arm())
            arms[-1].values.append(item.statement.value)
            arms[-1].items.append(item._replace(statement=None))
        elif arms:
            arms[-1].items.append(item)
            arms[-1].has_statements = True
        else:
            raise UnfixableError
    return arms


def _operand(rewrite: Rewrite, value: Expression) -> str:
    text = rewrite.source(value)
    return f"({text})" if isinstance(value, CBinary | Comparison) else text
