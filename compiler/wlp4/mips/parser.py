"""Assembly text to items. Lines are independent, so an error costs only its own line."""

from collections.abc import Callable
from typing import Any

from wlp4.mips import operands
from wlp4.mips.assembly import Export, Import, Instruction, Item, Label, Word
from wlp4.mips.instructions import BRANCH, OPERATIONS, Operation
from wlp4.mips.operands import TokenError
from wlp4.mips.scanner import rough_tokens, scan_line, token_texts
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Diagnostic, Span, quoted
from wlp4.text.limits import MAX_DIAGNOSTICS

_Reader = Callable[[str], int | str]

_Step = tuple[int, _Reader] | str
"""What one token must be: an operand, with its place in the item and its reader, or punctuation."""


def parse_assembly(text: str) -> tuple[list[Item], list[Diagnostic]]:
    """The items, each with its line as origin, and the first error of each faulty line.

    A faulty instruction still takes up a word, so that later labels keep their addresses.
    Comments are dropped. Reading stops at the last error that can be shown.
    """
    items: list[Item] = []
    errors: list[_LineError] = []
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    for number, line in enumerate(lines, 1):
        count = len(items)
        try:
            if tokens := rough_tokens(line):
                _parse_line(tokens, number, items)
        except _LineError:
            del items[count:]
            try:
                _parse_line(token_texts(line), number, items)
            except _LineError as error:
                errors.append(error)
                if len(errors) == MAX_DIAGNOSTICS:
                    break
    if not errors:
        return items, []
    buffer = Buffer(text)
    return items, [error.diagnostic(buffer) for error in errors]


class _LineError(Exception):
    def __init__(self, code: str, message: str, line: int, first: int, last: int) -> None:
        """`first` and `last` count the tokens of the line."""
        self.code, self.message = code, message
        self.line, self.first, self.last = line, first, last

    def diagnostic(self, buffer: Buffer) -> Diagnostic:
        tokens = scan_line(buffer.line_text(self.line - 1), buffer.line_start(self.line - 1))
        span = Span(tokens[self.first].span.start, tokens[self.last].span.end)
        return Diagnostic(self.code, self.message, span)


def _parse_line(tokens: list[str], line: int, items: list[Item]) -> None:
    """line -> LABEL* (instruction | .word value)? | .import ID | .export ID"""
    at = 0
    try:
        while tokens[at][-1] == ":" and tokens[at] != ":":
            items.append(Label(operands.label(tokens[at][:-1]), line))
            at += 1
            if at == len(tokens):
                return
        name, labelled = tokens[at], at > 0
        if name not in _SYNTAX:
            raise _unknown_name(name, tokens[at + 1 :])
        if labelled and name in _LINKS:
            raise TokenError("labelled-directive", f"`{name}` needs a line to itself")
        fields: list[Any] = [0, 0, 0, 0]
        last = len(tokens) - 1
        for step in _SYNTAX[name]:
            if at == last:
                message = f"this line ends too soon: write `{_usage(name)}`"
                raise TokenError("missing-operand", message)
            at += 1
            if not isinstance(step, str):
                fields[step[0]] = step[1](tokens[at])
            elif tokens[at] != step:
                message = f"expected `{step}`, found {quoted(tokens[at])}: write `{_usage(name)}`"
                raise TokenError("expected-punctuation", message)
    except TokenError as error:
        items.append(Word(0, line))
        raise _LineError(error.code, error.message, line, at, at) from None

    if name in OPERATIONS:
        items.append(Instruction(name, fields[0], fields[1], fields[2], fields[3], line))
    else:
        items.append(_LINKS.get(name, Word)(fields[0], line))
    if at < last:
        message = f"only a comment, starting with `;`, may follow `{_usage(name)}`"
        raise _LineError("trailing-text", message, line, at + 1, last)


def _unknown_name(name: str, following: list[str]) -> TokenError:
    shown = quoted(name)
    if following[:1] == [":"]:
        return TokenError("invalid-label", f"the `:` must come directly after {shown}")
    if name.lower() in _SYNTAX:
        message = f"{shown} must be in lower case: `{name.lower()}`"
    elif name.startswith("."):
        message = f"there is no directive {shown}, only `.word`, `.import` and `.export`"
    elif name[0].isalpha():
        hint = "" if following else "; a label needs a `:` after it"
        message = f"CS 241 MIPS has no instruction {shown}{hint}"
    else:
        message = f"expected an instruction, a label or a `;` comment, found {shown}"
    return TokenError("unknown-instruction", message)


def _usage(name: str) -> str:
    if name in OPERATIONS:
        return f"{name} {OPERATIONS[name].shape}"
    return f"{name} label" if name in _LINKS else ".word i"


def _steps(operation: Operation) -> list[_Step]:
    read_immediate = operands.branch_target if operation.shape == BRANCH else operands.offset
    fields: dict[str, _Step] = {
        "$d": (0, operands.register),
        "$s": (1, operands.register),
        "$t": (2, operands.register),
        "i": (3, read_immediate),
    }
    return [fields.get(token, token) for token in token_texts(operation.shape)]


_LINKS: dict[str, Callable[[str, int], Item]] = {".import": Import, ".export": Export}

_SYNTAX: dict[str, list[_Step]] = {
    **{name: _steps(operation) for name, operation in OPERATIONS.items()},
    **{name: [(0, operands.label)] for name in _LINKS},
    ".word": [(0, operands.word_value)],
}
