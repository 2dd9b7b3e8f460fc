"""Parses an input by any method, and spells each step as a row: stack, input and action."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from wlp4.cli.grammar.shared import (
    DEFAULT_METHOD,
)
from wlp4.cli.status import RejectedError
from wlp4.cli.terminal import counted, say
from wlp4.formal.grammar_files.contents import GrammarFile
from wlp4.formal.grammars.grammar import EPSILON, Grammar, Tree
from wlp4.formal.grammars.ll1 import ll1_table
from wlp4.formal.grammars.ll_parser import LlParse, parse_ll1
from wlp4.formal.lr import parser as lr
from wlp4.formal.lr.construction import construct
from wlp4.formal.lr.machine import METHODS, Method
from wlp4.formal.lr.table import ACCEPT, Table
from wlp4.text.diagnostics import quoted

_SYMBOLS_SHOWN = 12  # of the stack and of the input


class Outcome(NamedTuple):
    trace: Iterator[tuple[str, str, str]]
    result: Tree | RejectedError

    def tree(self) -> Tree:
        if isinstance(self.result, RejectedError):
            raise self.result
        return self.result


def parse_input(file: GrammarFile, method: str | None, symbols: list[str]) -> Outcome:
    """With no method, by the file's own table if it has one."""
    if symbols == [EPSILON] and EPSILON not in file.grammar.symbols:
        symbols = []
    _note_missing_spaces(file.grammar, symbols)
    if method == "ll1":
        return _parse_ll(file.grammar, symbols)
    if method is None and file.table:
        return _parse_lr(file.table, symbols, has_added_rule=False)
    chosen: Method = next(each for each in METHODS if each == (method or DEFAULT_METHOD))
    built = construct(file.grammar, chosen)
    if built.conflicts:
        say(
            f"wlp4: warning: the {METHODS[chosen]} table has"
            f" {counted(len(built.conflicts), 'conflict')}; a shift wins, or else the earlier rule"
        )
    return _parse_lr(built.table, symbols, has_added_rule=True)


def _note_missing_spaces(grammar: Grammar, symbols: list[str]) -> None:
    stranger = next((symbol for symbol in symbols if symbol not in grammar.symbols), "")
    if stranger.startswith(grammar.terminals):
        say(f"wlp4: note: {quoted(stranger)} is read as one symbol: put spaces between terminals")


def _parse_ll(grammar: Grammar, symbols: list[str]) -> Outcome:
    parsed = parse_ll1(ll1_table(grammar), symbols)
    trace = _ll_trace(grammar, symbols, parsed)
    if parsed.failure:
        return Outcome(trace, RejectedError(parsed.failure.position + 1, parsed.failure.message))
    assert parsed.tree
    return Outcome(trace, parsed.tree)


def _ll_trace(
    grammar: Grammar, symbols: list[str], parsed: LlParse
) -> Iterator[tuple[str, str, str]]:
    for step in parsed.steps:
        stack = list(islice(step.stack, _SYMBOLS_SHOWN + 1))
        action = f"match {stack[0]}" if step.rule is None else str(grammar.rules[step.rule])
        yield _top(stack[::-1]), _unread(symbols, step.position, grammar.end), action
    if parsed.tree:
        yield grammar.end, grammar.end, "accept"


def _parse_lr(table: Table, symbols: list[str], *, has_added_rule: bool) -> Outcome:
    parsed = lr.parse(table, symbols)
    trace = _lr_trace(table, symbols, parsed)
    if parsed.failure:
        return Outcome(trace, RejectedError(parsed.failure.position, parsed.failure.reason))
    assert parsed.tree
    assert parsed.tree.children is not None
    return Outcome(trace, parsed.tree.children[0] if has_added_rule else parsed.tree)


def _lr_trace(table: Table, symbols: list[str], parsed: lr.Parse) -> Iterator[tuple[str, str, str]]:
    for states, stack, read, action in lr.trace(table, symbols, parsed):
        shown = stack[-_SYMBOLS_SHOWN:]
        pairs = (f"{a} {b}" for a, b in zip(shown, states[-len(shown) :], strict=False))
        done = str(action or "stuck")
        if action and action.kind == "reduce" and action != ACCEPT:
            done += f": {table.rules[action.target]}"
        bottom = "0" if len(shown) == len(stack) else "..."
        yield " ".join((bottom, *pairs)), _unread(symbols, read, table.end), done


def _top(stack: Sequence[str]) -> str:
    return "... " * (len(stack) > _SYMBOLS_SHOWN) + " ".join(stack[-_SYMBOLS_SHOWN:])


def _unread(symbols: list[str], read: int, end: str) -> str:
    shown = symbols[read : read + _SYMBOLS_SHOWN]
    return " ".join((*shown, end if read + len(shown) == len(symbols) else "..."))
