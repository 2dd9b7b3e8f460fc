"""Loops as plain `while` loops, and `break`, `continue` and `return` as flags.

A jump becomes assignments of 1 to flags. What it would have skipped moves into the other arm of
its `if` where that is enough, and otherwise under a test of a flag. Every flag in a `Jumps` is 0
for as long as no jump has been taken.
"""

from collections.abc import Mapping, Sequence

from wlp4.semantics.fixes.control.effects import needs_statements, type_of
from wlp4.semantics.fixes.control.expressions import (
    assign_to,
    branch,
    comparison,
    is_plain,
    simple_statement,
)
from wlp4.semantics.fixes.control.rewrite import (
    MOST_LEVELS,
    Item,
    Lines,
    Loop,
    Rewrite,
    UnfixableError,
)
from wlp4.semantics.fixes.control.scopes import declared_in, loop_start, require_no_capture
from wlp4.syntax.c_tree import BareStatement, DoWhile, For
from wlp4.syntax.tree import Block, Expression, If, Node, Number, Return, Statement, Type

Jumps = Mapping[str, tuple[str, ...]]
"""The kinds of jump that are being removed, each with the flags that it must set."""


def without_returns(rewrite: Rewrite, items: Sequence[Item]) -> Lines:
    """The end of a procedure, with a single `return`."""
    rewrite.result = rewrite.declare("result")
    return [*_sequence(rewrite, items, {"return": ()}), f"return {rewrite.result};"]


def jumps_from(node: Node | None) -> set[str]:
    """The kinds of jump that can leave a statement."""
    if isinstance(node, Return | BareStatement):
        return {node.first.text} - {";"}
    inner = [child for child in node.children() if isinstance(child, Statement)] if node else []
    kinds = set[str]().union(*map(jumps_from, inner))
    return kinds & {"return"} if isinstance(node, Loop) else kinds


def _always_jumps(node: Node | None, jumps: Jumps) -> bool:
    if isinstance(node, Block):
        return any(_always_jumps(statement, jumps) for statement in node.statements)
    if isinstance(node, If):
        return _always_jumps(node.then, jumps) and _always_jumps(node.otherwise, jumps)
    return isinstance(node, Return | BareStatement) and node.first.text in jumps


# Sequences


def _sequence(rewrite: Rewrite, items: Sequence[Item], jumps: Jumps) -> Lines:
    if sum(bool(jumps_from(item.statement) & jumps.keys()) for item in items) > MOST_LEVELS:
        raise UnfixableError
    lines: Lines = []
    for index, item in enumerate(items):
        statement = item.statement
        if statement is None or not jumps_from(statement) & jumps.keys():
            lines += rewrite.copy([item])
        else:
            return lines + _jumping(rewrite, item, items[index + 1 :], jumps)
    return lines


def _jumping(rewrite: Rewrite, item: Item, rest: Sequence[Item], jumps: Jumps) -> Lines:
    """A statement that may jump, and those that follow it."""
    statement = item.statement
    assert statement is not None
    is_last = not any(later.statement for later in rest)
    if is_last or _always_jumps(statement, jumps):
        unreachable = [f"// {line}" if line else "" for line in rewrite.copy(rest)]
        lines = item.around(_statement(rewrite, statement, jumps))
        return lines + (rewrite.copy(rest) if is_last else unreachable)

    if isinstance(statement, If):
        then, otherwise = rewrite.items(statement.then), rewrite.items(statement.otherwise)
        if _always_jumps(statement.then, jumps) and not declared_in(statement.otherwise):
            return _if(rewrite, item, then, [*otherwise, *rest], jumps)
        if _always_jumps(statement.otherwise, jumps) and not declared_in(statement.then):
            return _if(rewrite, item, [*then, *rest], otherwise, jumps)

    kinds = jumps_from(statement) & jumps.keys()
    first, *others = (jumps[kind] for kind in sorted(kinds))
    flag = next((flag for flag in first if all(flag in flags for flags in others)), None)
    reset, marking = [], jumps
    if flag is None:
        flag = rewrite.declare("returned" if kinds == {"return"} else "skip")
        reset = rewrite.reset(flag, statement)
        marking = {kind: (*flags, flag) for kind, flags in jumps.items()}
    lines = item.around(reset + _statement(rewrite, statement, marking))
    return lines + rewrite.if_else(f"{flag} == 0", _sequence(rewrite, rest, jumps), [])


def _if(
    rewrite: Rewrite, item: Item, then: Sequence[Item], otherwise: Sequence[Item], jumps: Jumps
) -> Lines:
    assert isinstance(item.statement, If)
    arms = _sequence(rewrite, then, jumps), _sequence(rewrite, otherwise, jumps)
    lines = branch(rewrite, item.statement.test, *arms)
    # The `if` has grown, so a comment at its end would now be far from what it describes.
    return [*item.above, *([item.beside.strip()] if item.beside else []), *lines]


def _statement(rewrite: Rewrite, statement: Statement, jumps: Jumps) -> Lines:
    if isinstance(statement, If):
        arms = rewrite.items(statement.then), rewrite.items(statement.otherwise)
        return _if(rewrite, Item([], statement, ""), *arms, jumps)
    if isinstance(statement, Loop):
        return plain_loop(rewrite, statement, jumps.get("return"))
    if not isinstance(statement, Return | BareStatement):
        raise UnfixableError
    flags = [rewrite.setting(flag, 1) for flag in jumps[statement.first.text]]
    if isinstance(statement, Return):
        if type_of(statement.value) is Type.POINTER:
            raise UnfixableError
        return assign_to(rewrite, rewrite.result, statement.value) + flags
    return flags


# Loops


def plain_loop(rewrite: Rewrite, loop: Loop, on_return: tuple[str, ...] | None = None) -> Lines:
    """A `while` with no `break` or `continue`; with no `return` either, if given its flags."""
    require_no_capture(loop)
    start = loop_start(rewrite, loop) if isinstance(loop, For) else []
    kinds = jumps_from(loop.body)
    stops = "break" in kinds or ("return" in kinds and on_return is not None)
    test = None if loop.test is None or _is_true(loop.test) else loop.test

    if not stops and (test is None or (_fits_header(test) and not isinstance(loop, DoWhile))):
        before: Lines = []
        condition = comparison(rewrite, test, before) if test else "1 == 1"
        body = _sequence(rewrite, rewrite.items(loop.body), {"continue": ()})
        body += _steps(rewrite, loop) + before
        return [*start, *before, *rewrite.block(f"while ({condition})", body)]

    done = rewrite.declare("done")
    jumps = {"continue": (), "break": (done,)}
    if on_return is not None:
        jumps["return"] = (*on_return, done)
    body = _sequence(rewrite, rewrite.items(loop.body), jumps)
    stop = [rewrite.setting(done, 1)]
    ending = _steps(rewrite, loop)
    if test and isinstance(loop, DoWhile):
        ending = branch(rewrite, test, [], stop)
    body += rewrite.if_else(f"{done} == 0", ending, []) if stops and ending else ending
    if test and not isinstance(loop, DoWhile):
        body = branch(rewrite, test, body, stop)
    return [*start, *rewrite.reset(done, loop), *rewrite.block(f"while ({done} == 0)", body)]


def _is_true(test: Expression) -> bool:
    return isinstance(test, Number) and test.value != 0


def _fits_header(test: Expression) -> bool:
    """Is it one comparison, after statements so few that they may be written twice?"""
    from_c = [part for part in test.children() if needs_statements(part)]
    return is_plain(test) and len(from_c) <= 1


def _steps(rewrite: Rewrite, loop: Loop) -> Lines:
    steps = loop.steps if isinstance(loop, For) else []
    return [line for step in steps for line in simple_statement(rewrite, step)]
