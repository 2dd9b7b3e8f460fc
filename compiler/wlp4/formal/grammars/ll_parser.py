"""The table-driven LL(1) parser."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wlp4.formal.grammars.derivations import tree_from_leftmost
from wlp4.formal.grammars.grammar import Rule, Tree, listed
from wlp4.formal.grammars.ll1 import Ll1Table
from wlp4.formal.limits import MAX_EXTRA_STEPS, MAX_STEPS_PER_TOKEN
from wlp4.text.diagnostics import quoted


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Stack:
    """Linked, so that every step can keep its own stack without a copy."""

    top: str
    below: _Stack | None


@dataclass(frozen=True, slots=True, eq=False)
class LlStep:
    _stack: _Stack
    position: int  # how many tokens were matched before this step
    rule: int | None  # the rule that replaces the top symbol, or None to match it with a token

    @property
    def stack(self) -> Iterator[str]:
        """The stack before this step, top first; `grammar.end` is at the bottom."""
        link: _Stack | None = self._stack
        while link:
            yield link.top
            link = link.below


@dataclass(frozen=True)
class LlFailure:
    position: int  # the index of the token at fault; the number of tokens at the end of the input
    top: str
    message: str


@dataclass(frozen=True)
class LlParse:
    """Has either a tree or a failure; the steps and derivation go as far as the parser did."""

    steps: list[LlStep]
    derivation: list[Rule]  # leftmost
    tree: Tree | None
    failure: LlFailure | None


def parse_ll1(table: Ll1Table, tokens: Sequence[str]) -> LlParse:
    """Parse the tokens. A table with conflicts serves for any input that meets none of them."""
    steps: list[LlStep] = []
    failure = _run(table, tokens, steps)
    derivation = [table.grammar.rules[step.rule] for step in steps if step.rule is not None]
    tree = None if failure else tree_from_leftmost(table.grammar, derivation)
    return LlParse(steps, derivation, tree, failure)


def _run(table: Ll1Table, tokens: Sequence[str], steps: list[LlStep]) -> LlFailure | None:
    grammar = table.grammar
    terminals = set(grammar.terminals)
    limit = MAX_EXTRA_STEPS + MAX_STEPS_PER_TOKEN * len(tokens)
    stack = _Stack(grammar.start, _Stack(grammar.end, None))
    position = 0
    while len(steps) < limit:
        top, below = stack.top, stack.below
        token = tokens[position] if position < len(tokens) else grammar.end
        if position < len(tokens) and token not in terminals:
            return LlFailure(position, top, f"{quoted(token)} is not a terminal of the grammar")
        if below is None:
            return None if token == top else LlFailure(position, top, _why(table, top, token))
        if top == token:
            steps.append(LlStep(stack, position, None))
            stack, position = below, position + 1
        elif top in table.rows and len(cell := table.rows[top].get(token, [])) == 1:
            steps.append(LlStep(stack, position, cell[0]))
            stack = below
            for symbol in reversed(grammar.rules[cell[0]].right):
                stack = _Stack(symbol, stack)
        else:
            return LlFailure(position, top, _why(table, top, token))
    return LlFailure(position, stack.top, f"the parse passed the limit of {limit:,} steps")


def _why(table: Ll1Table, top: str, token: str) -> str:
    def name(terminal: str) -> str:
        return "the end of the input" if terminal == table.grammar.end else quoted(terminal)

    if top not in table.rows:
        return f"expected {name(top)}, found {name(token)}"
    row = table.rows[top]
    if token in row:
        rules = listed((table.grammar.rules[number].quoted for number in row[token]), " and ")
        return f"the grammar is not LL(1): on {name(token)}, the table has {rules}"
    if not row:
        return f"{quoted(top)} derives no terminal string"
    expected = listed(map(name, row), " or ")
    return f"expected {expected} to expand {quoted(top)}, found {name(token)}"
