"""The lines that a rewrite writes, before they are given the indentation of their place."""

from typing import NamedTuple

from wlp4.syntax.tree import Statement
from wlp4.text.limits import MAX_NESTING

Lines = list["str | Lines | Statement"]
"""Text, with LF inside; the inside of a block; or a statement that stays just as it is."""

# Past this, indentation would only make the text grow with the square of its depth.
_MOST_INDENTS = 40


class UnfixableError(Exception):
    """No rewrite here is sure to keep the meaning, at least until another habit is mended."""


class Item(NamedTuple):
    """A statement with its comments. A block's closing comments come with no statement."""

    above: list[str]
    statement: Statement | None
    beside: str

    def around(self, lines: Lines) -> Lines:
        """The comments, with `lines` in the statement's place."""
        if self.beside and lines and isinstance(lines[-1], str):
            return [*self.above, *lines[:-1], lines[-1] + self.beside]
        return [*self.above, *lines, *([self.beside.strip()] if self.beside else [])]


def block(header: str, body: Lines) -> Lines:
    filled = [index for index, line in enumerate(body) if line]
    opening = f"{header} {{".lstrip()
    return [opening, body[filled[0] : filled[-1] + 1], "}"] if filled else [opening + "}"]


def if_else(test: str, then: Lines, otherwise: Lines) -> Lines:
    *lines, closing = block(f"if ({test})", then)
    return lines + block(f"{closing} else", otherwise)


def laid_out(lines: Lines, indent: str) -> list[tuple[str, str | Statement]]:
    """Each single line, after its indentation."""
    found: list[tuple[str, str | Statement]] = []

    def add(lines: Lines, depth: int) -> None:
        if depth > MAX_NESTING:
            raise UnfixableError
        margin = indent * min(depth, _MOST_INDENTS)
        for line in lines:
            if isinstance(line, list):
                add(line, depth + 1)
            elif isinstance(line, str):
                found.extend((margin, each) for each in line.split("\n"))
            else:
                found.append((margin, line))

    add(lines, 0)
    return found
