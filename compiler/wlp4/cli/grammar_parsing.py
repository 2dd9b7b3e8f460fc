"""`wlp4 grammar parse`."""

import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wlp4.cli.excerpts import refusal
from wlp4.cli.grammar_io import (
    ALL_METHODS,
    DEFAULT_METHOD,
    Loaded,
    columns,
    grammar_parser,
    load,
    print_lines,
    write_text,
)
from wlp4.cli.sources import STANDARD_STREAM, read_source
from wlp4.cli.status import COURSE_PREFIX, CommandError, Status
from wlp4.cli.terminal import counted, say
from wlp4.formal.grammar_files.contents import GrammarFile
from wlp4.formal.grammars.derivations import sentential_forms
from wlp4.formal.grammars.grammar import EPSILON, Grammar, Tree, spell
from wlp4.formal.grammars.ll1 import ll1_table
from wlp4.formal.grammars.ll_parser import LlParse, parse_ll1
from wlp4.formal.lr import parser as lr
from wlp4.formal.lr.construction import construct
from wlp4.formal.lr.machine import METHODS, Method
from wlp4.formal.lr.table import ACCEPT, Action, Table
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Diagnostic

_SYMBOLS_SHOWN = 12  # of the stack and of the input, in a line of a trace


class RejectedError(CommandError):
    def __init__(self, position: int, reason: str) -> None:
        super().__init__(reason, Status.INVALID_INPUT)
        self.position = position

    def report(self) -> None:
        sys.stdout.flush()
        super().report()
        say(f"ERROR at {self.position}")  # Scripts look for it as a whole line.


class Outcome(NamedTuple):
    trace: Iterator[tuple[str, str, str]]
    result: Tree | RejectedError

    def tree(self) -> Tree:
        if isinstance(self.result, RejectedError):
            raise self.result
        return self.result


def parse(argv: list[str]) -> None:
    parser = grammar_parser(
        "parse",
        "Parse an input. With no option, a file that has its own table or .ACTIONS\n"
        "is run as the course's parsers run it.",
        'expressions.cfg "id + id * id"',
        'expressions.cfg "( id )" --method slr1 --show tree',
        "< assignment.slr1",
    )
    about = "terminals with spaces between; the default is the file's input, or else stdin"
    parser.add_argument("input", nargs="*", metavar="INPUT", help=about)
    about = f"the default is the file's own table, or else {DEFAULT_METHOD}"
    parser.add_argument("--method", choices=ALL_METHODS, help=about)
    shows = ("trace", "leftmost", "rightmost", "tree")
    parser.add_argument("--show", choices=shows, help="a trace (the default), derivation or tree")
    arguments = parser.parse_intermixed_args(argv)
    loaded = load(arguments.file, COURSE_PREFIX)
    file = loaded.file
    if arguments.input:
        symbols = " ".join(arguments.input).split()
    elif file.input is not None or file.queries or file.commands is not None:
        symbols = [word.text for word in file.input or ()]
    elif arguments.file == STANDARD_STREAM:
        raise CommandError('there is no input: give it after the file, as in `parse - "a b"`')
    else:
        symbols = read_source(STANDARD_STREAM).file.text.split()
    as_course = not (arguments.method or arguments.show)
    if as_course and file.commands is not None:
        write_text(_perform(loaded, symbols))
    elif as_course and file.table and file.queries and not symbols:
        rows = file.table.actions
        write_text(_answer(rows.get(state, {}).get(symbol)) for state, symbol in file.queries)
    elif as_course and file.table:
        _parse_as_course(file, file.table, symbols)
    else:
        _show(parse_input(file, arguments.method, symbols), arguments.show or "trace")


def parse_input(file: GrammarFile, method: str | None, symbols: list[str]) -> Outcome:
    """With no method, by the file's own table if it has one."""
    if symbols == [EPSILON] and EPSILON not in file.grammar.symbols:
        symbols = []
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


def _show(outcome: Outcome, show: str) -> None:
    if show == "trace":
        print_lines(columns([("stack", "input", "action"), *outcome.trace]))
    tree = outcome.tree()
    if show == "tree":
        print_lines(_outline(tree))
    elif show != "trace":
        forms = map(spell, sentential_forms(tree, rightmost=show == "rightmost"))
        print_lines(f"=> {form}" if step else form for step, form in enumerate(forms))


def _outline(tree: Tree) -> Iterator[str]:
    for node, depth in tree.walk():
        yield "  " * depth + node.symbol
        if node.children == ():
            yield "  " * (depth + 1) + EPSILON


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
        stack = step.stack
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


def _parse_as_course(file: GrammarFile, table: Table, symbols: list[str]) -> None:
    parsed = lr.parse(table, symbols)
    if file.form == "counted":
        rules = (table.rules[number] for number in parsed.reductions)
        write_text(" ".join((left, *right)) + "\n" for left, right in rules)
    else:
        trace = lr.trace(table, symbols, parsed)
        write_text(_progress(each.symbols, symbols[each.read :]) for each in trace)
        if parsed.tree:
            write_text([_progress([parsed.tree.symbol], [])])
    if parsed.failure:
        raise RejectedError(parsed.failure.position, parsed.failure.reason)


def _perform(loaded: Loaded, symbols: list[str]) -> Iterator[str]:
    """Carry out the file's .ACTIONS, giving what they print."""
    source, file = loaded
    stack: list[str] = []
    read = 0
    for kind, number, span in file.commands or ():
        problem = None
        if kind == "print":
            yield _progress(stack, symbols[read:])
        elif number is not None:
            left, right = rule = file.grammar.rules[number]
            height = max(len(stack) - len(right), 0)
            if tuple(stack[height:]) != right:
                problem = f"cannot reduce by `{rule}`: the stack is `{_top(stack) or EPSILON}`"
            stack[height:] = [left]
        elif read < len(symbols):
            stack.append(symbols[read])
            read += 1
        else:
            problem = "cannot shift: the input is used up"
        if problem:
            errors = [Diagnostic("impossible-action", problem, span)]
            raise refusal(source.name, Buffer(source.file.text), errors, COURSE_PREFIX)


def _progress(stack: Sequence[str], unread: Sequence[str]) -> str:
    return " ".join((*stack, ".", *unread)) + "\n"


def _answer(action: Action | None) -> str:
    return f"{action.kind} {action.target}\n" if action else "error\n"
