"""One fix in the making: the lines that it copies and writes, and the variables that it adds.

Lines are kept without the indentation of their place, and with LF inside, until `replace`.
"""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from wlp4.semantics.fixes import editing
from wlp4.semantics.fixes.site import Site
from wlp4.syntax.c_tree import DoWhile, For
from wlp4.syntax.tree import (
    AddressOf,
    Assignment,
    Block,
    Name,
    Node,
    Procedure,
    Statement,
    Type,
    Variable,
    While,
    walk,
    without_parentheses,
)
from wlp4.text.diagnostics import Edit, Span, apply_edits

Lines = list[str]
Loop = While | For | DoWhile

MOST_LEVELS = 200
"""A rewrite that would nest deeper is not offered: it would be slow, and nobody could read it."""

_LINE_BREAK = re.compile(r"\r\n?|\n")
_DISCARD = re.compile(r"unused\d*")


class UnfixableError(Exception):
    """No rewrite here is sure to keep the meaning, at least until another habit is mended."""


class Item(NamedTuple):
    """A statement with its comments. A block's closing comments come with no statement."""

    above: Lines
    statement: Statement | None
    beside: str

    def around(self, lines: Lines) -> Lines:
        """The comments, with `lines` in the statement's place."""
        if self.beside and lines:
            return [*self.above, *lines[:-1], lines[-1] + self.beside]
        return [*self.above, *lines, *([self.beside.strip()] if self.beside else [])]


def has_braces(block: Block) -> bool:
    return not block.statements or block.first is not block.statements[0].first


class Rewrite:
    def __init__(self, site: Site, procedure: Procedure) -> None:
        self.site = site
        self.procedure = procedure
        self.dialect = site.document.dialect
        self.declared: dict[str, Type] = {}
        self.result = ""
        """The variable that stands in for `return`."""
        self.postponed: set[Node] = set()
        """Each `i++` whose step is taken after its statement."""
        self._settings: set[str] = set()
        self._renamings: list[Edit] = []

    # The tree

    def around(self, offset: int) -> list[Node]:
        """The nodes that hold the character at `offset`, from the procedure inwards."""
        path: list[Node] = []
        node: Node | None = self.procedure
        while node:
            path.append(node)
            node = next((n for n in node.children() if n.first.start <= offset < n.last.end), None)
        return path

    def path(self, node: Node) -> list[Node]:
        """From the procedure down to `node`."""
        path = self.around(node.last.start)
        if node not in path:
            raise UnfixableError
        return path[: path.index(node) + 1]

    def loops_around(self, node: Node) -> list[Loop]:
        return [outer for outer in self.path(node)[:-1] if isinstance(outer, Loop)]

    @cached_property
    def exposed(self) -> set[Variable | None]:
        """The variables whose address is taken."""
        taken = (node.operand for node in walk(self.procedure) if isinstance(node, AddressOf))
        return {n.variable for n in map(without_parentheses, taken) if isinstance(n, Name)}

    # Variables

    def declare(self, stem: str, of: Type = Type.INT) -> str:
        name = editing.fresh_name(self.site, stem, self.declared)
        self.declared[name] = of
        return name

    def declarations(self) -> list[Edit]:
        lines = [editing.declaration(self.site, *each) for each in self.declared.items()]
        return [editing.declare_at_top(self.site, lines)] if lines else []

    def discard(self) -> str:
        """A variable that nothing reads."""
        for name in self.declared:
            if _DISCARD.fullmatch(name):
                return name
        for declaration in editing.leading_declarations(self.procedure):
            variable = declaration.children()[0]
            if isinstance(variable, Variable) and self._is_discard(variable):
                return variable.name.text
        return self.declare("unused")

    def _is_discard(self, variable: Variable) -> bool:
        name = variable.name.text
        if variable.type is not Type.INT or not _DISCARD.fullmatch(name):
            return False
        nodes = list(walk(self.procedure))
        written = {variable, *(node.target for node in nodes if isinstance(node, Assignment))}
        named = (n for n in nodes if isinstance(n, Name | Variable) and n.last.text == name)
        return all(node in written for node in named)

    def rename(self, variable: Variable, name: str) -> None:
        """Give it a new name in all that is copied from now on."""
        uses = (n for n in walk(self.procedure) if isinstance(n, Name) and n.variable is variable)
        self._renamings += [Edit(use.span, name) for use in uses]

    def setting(self, flag: str, number: int) -> str:
        line = f"{flag} = {number};"
        self._settings.add(line)
        return line

    def reset(self, flag: str, at: Node) -> Lines:
        """A new flag starts as 0, so only a loop can bring it back to `at` still set."""
        return [self.setting(flag, 0)] if self.loops_around(at) else []

    def may_repeat(self, lines: Lines) -> bool:
        return len(lines) <= 1 and self._settings.issuperset(lines)

    # Reading

    def source(self, node: Node, edits: Iterable[Edit] = ()) -> str:
        """The text of `node`, after `edits` to its parts."""
        start, end = node.span
        edits = list(edits)
        edits += [
            renaming
            for renaming in self._renamings
            if start <= renaming.span.start < end
            and not any(span.start <= renaming.span.start < span.end for span, _ in edits)
        ]
        inside = [Edit(span.shifted(-start), text) for span, text in edits]
        first, *rest = _LINE_BREAK.split(apply_edits(editing.source(self.site, node), inside))
        margin = editing.indentation(self.site, start) if rest else ""
        return "\n".join([first, *(line.removeprefix(margin) for line in rest)])

    def items(self, block: Block | None) -> list[Item]:
        if block is None:
            return []
        if not has_braces(block):
            return [Item([], block.statements[0], self._comment_before_else(block))]
        starts = [block.first.end, *(statement.last.end for statement in block.statements)]
        ends = [*(statement.first.start for statement in block.statements), block.last.start]
        gaps = [
            _LINE_BREAK.split(editing.source(self.site, Span(start, end)))
            for start, end in zip(starts, ends, strict=True)
        ]
        above = [[line.strip() for line in gap[1:-1]] for gap in gaps]
        if opening := gaps[0][0].strip():
            above[0].insert(0, opening)
        items = [
            Item(above[index], statement, gaps[index + 1][0].rstrip())
            for index, statement in enumerate(block.statements)
        ]
        return [*items, Item(above[-1], None, "")] if any(above[-1]) else items

    def _comment_before_else(self, block: Block) -> str:
        owner, end = self.path(block)[-2], block.last.end
        line_end = editing.end_of_line(self.site, end)
        if line_end is None or owner.last is block.last:
            return ""
        return editing.source(self.site, Span(end, line_end)).rstrip()

    def copy(self, items: Iterable[Item]) -> Lines:
        return [
            line
            for item in items
            for line in item.around(
                self.source(item.statement).split("\n") if item.statement else []
            )
        ]

    # Writing

    def block(self, header: str, body: Lines) -> Lines:
        if not any(body):
            return [f"{header} {{}}"]
        lines = "\n".join(body).strip("\n").split("\n")
        return [f"{header} {{", *(line and self._indent + line for line in lines), "}"]

    def if_else(self, test: str, then: Lines, otherwise: Lines) -> Lines:
        *lines, closing = self.block(f"if ({test})", then)
        return lines + self.block(f"{closing} else", otherwise)

    @cached_property
    def _indent(self) -> str:
        return editing.indent_unit(self.site)

    def replace(self, old: Node, lines: Lines) -> Edit:
        """Put `lines` for one or more statements. Comments that they lack go above them."""
        comments = editing.comments_in(self.site, old.span)
        text = editing.source(self.site, old)
        if text.count("/*") > sum(comment.count("/*") for comment in comments):
            raise UnfixableError
        written = "\n".join(lines)
        kept = Counter({comment: written.count(comment.rstrip()) for comment in comments})
        lines = [*(Counter(comments) - kept).elements(), *lines]

        start, end = old.span
        margin = editing.indentation(self.site, start)
        is_body = self._is_braceless_body(old)
        if is_body and (len(lines) != 1 or "//" in lines[0]):
            lines = self.block("", lines)
            lines[0] = lines[0].lstrip()
        elif not lines:
            return editing.remove(self.site, old.span)
        first, *rest = "\n".join(lines).split("\n")
        if "//" in lines[-1] and editing.end_of_line(self.site, end) is None:
            rest.append(" ")
        placed = [first, *(line and margin + line for line in rest)]
        return Edit(old.span, editing.newline(self.site).join(placed))

    def _is_braceless_body(self, node: Node) -> bool:
        blocks = [each for each in self.around(node.first.start) if isinstance(each, Block)]
        return any(node in block.statements and not has_braces(block) for block in blocks)

    def append(self, statement: str) -> Edit:
        """Add a last statement to the procedure."""
        body = self.procedure.body
        closing = body.last.start
        if not editing.starts_line(self.site, closing):
            space = "" if editing.source(self.site, Span(closing - 1, closing)) == " " else " "
            return editing.insert(closing, f"{space}{statement} ")
        margin = editing.indentation(self.site, closing)
        return editing.insert(
            closing, self._indent + statement + editing.newline(self.site) + margin
        )
