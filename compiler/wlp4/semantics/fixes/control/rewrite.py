"""One fix in the making: the lines that it copies, and the variables that it adds."""

from collections.abc import Iterable
from functools import cached_property
from itertools import count

from wlp4.semantics.fixes import editing
from wlp4.semantics.fixes.control.lines import Item, Lines, UnfixableError
from wlp4.semantics.fixes.effects import Effects, effects_in
from wlp4.semantics.fixes.names import FreshNames, has_meaning, numbered
from wlp4.semantics.fixes.site import Site
from wlp4.semantics.fixes.survey import has_braces
from wlp4.syntax.tree import Block, Node, Type
from wlp4.text.buffer import LINE_BREAK
from wlp4.text.diagnostics import Edit, Span

# In a procedure with more levels of blocks than the first number, a statement with more than the
# second is left where it stands, not copied. It keeps its old indentation, but its own fixes need
# not wait for those around it, so 1,000 levels take no more rounds than 10.
_TALLEST_ORDINARY = 32
_TALLEST_COPIED = 8


class Rewrite:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.survey = site.survey
        self.procedure = self.survey.procedure
        self.declared: dict[str, Type] = {}
        self.renamings = editing.Renamings(site)
        """They apply to all that is copied from then on."""
        self.result = ""
        """The variable that stands in for `return`."""
        self.postponed: set[Node] = set()
        """Each `i++` whose step is taken after its statement."""
        self._fresh = FreshNames(site)
        self._settings: set[str] = set()

    @cached_property
    def effects(self) -> Effects:
        return effects_in(self.survey)

    def attempt(self, task: str, subject: Node) -> None:
        """Give up if another error has already called for the same rewrite."""
        if not self.site.round.is_first_try(task, subject):
            raise UnfixableError

    # Variables

    def declare(self, stem: str, of: Type = Type.INT) -> str:
        name = self._fresh.like(stem, self.declared)
        self.declared[name] = of
        return name

    def declarations(self) -> list[Edit]:
        lines = [editing.declaration(self.site, *each) for each in self.declared.items()]
        return [editing.declare_at_top(self.site, lines, self.declared)] if lines else []

    def discard(self) -> str:
        """A variable that nothing reads.

        Every fix in a round picks the same name, so the rest wait for the first to declare it.
        """
        outermost = self.survey.names.outermost
        for name in (numbered("unused", number) for number in count(1)):
            if not has_meaning(self.site, name):
                self.declared[name] = Type.INT
                break
            if name in outermost and outermost[name] in self.survey.write_only:
                break
        return name

    def setting(self, flag: str, number: int) -> str:
        line = f"{flag} = {number};"
        self._settings.add(line)
        return line

    def reset(self, flag: str, at: Node | None) -> Lines:
        """A new flag starts as 0, so only a loop can bring it back to `at` still set."""
        return [self.setting(flag, 0)] if at in self.survey.loops else []

    def may_repeat(self, lines: Lines) -> bool:
        return len(lines) <= 1 and all(isinstance(n, str) and n in self._settings for n in lines)

    # Reading

    def source(self, node: Node, edits: Iterable[Edit] = ()) -> str:
        """The text of `node`, after `edits` to its parts, and without its line's indentation."""
        first, *rest = LINE_BREAK.split(self.renamings.text(node.span, edits))
        margin = editing.indentation(self.site, node.first.start) if rest else ""
        return "\n".join([first, *(line.removeprefix(margin) for line in rest)])

    def items(self, block: Block | None) -> list[Item]:
        if block is None:
            return []
        if not has_braces(block):
            return [Item([], block.statements[0], self._comment_before_else(block))]
        starts = [block.first.end, *(statement.last.end for statement in block.statements)]
        ends = [*(statement.first.start for statement in block.statements), block.last.start]
        gaps = [
            LINE_BREAK.split(editing.source(self.site, Span(start, end)))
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
        owner, end = self.survey.parents[block], block.last.end
        line_end = editing.end_of_line(self.site, end)
        if line_end is None or owner.last is block.last:
            return ""
        return editing.source(self.site, Span(end, line_end)).rstrip()

    def is_tall(self, statement: Node) -> bool:
        heights = self.survey.heights
        return heights[self.procedure] > _TALLEST_ORDINARY and heights[statement] > _TALLEST_COPIED

    def copy(self, items: Iterable[Item]) -> Lines:
        lines: Lines = []
        for item in items:
            if item.statement is None:
                lines += item.around([])
            elif self.is_tall(item.statement):
                lines += item.around([item.statement])
            else:
                lines += item.around([self.source(item.statement)])
        return lines

    def commented_out(self, items: Iterable[Item]) -> Lines:
        copied = (self.source(n) if isinstance(n, Node) else str(n) for n in self.copy(items))
        return [line and f"// {line}" for text in copied for line in text.split("\n")]
