"""Natural loops: a header, and the blocks that it dominates which can get back to it."""

from dataclasses import dataclass, field

from wlp4.ir.analysis.dominators import Dominators
from wlp4.ir.code import Block, Procedure


@dataclass(slots=True, eq=False)
class Loop:
    header: Block
    latches: list[Block]
    """The blocks that jump back to the header."""

    _innermost: dict[Block, "Loop"] = field(repr=False)
    _dominated: dict[Block, list[Block]] = field(repr=False)
    parent: "Loop | None" = None
    children: list["Loop"] = field(default_factory=list, repr=False)
    depth: int = 1
    own_blocks: list[Block] = field(default_factory=list)
    """Those in no inner loop, each after its dominators."""

    _span: range = range(0)
    """Where its inner loops, and lastly itself, stand in `Loops.inner_first`."""

    def blocks(self) -> list[Block]:
        """With those of inner loops, each after its dominators. The header is first."""
        found = []
        waiting = [self.header]
        while waiting:
            found.append(waiting.pop())
            waiting += [block for block in reversed(self._dominated[found[-1]]) if block in self]
        return found

    def __contains__(self, block: Block) -> bool:
        loop = self._innermost.get(block)
        return loop is not None and loop._span[-1] in self._span


class Loops:
    """The loops of a procedure. A cycle with two ways in has no header, and is not among them."""

    def __init__(self, procedure: Procedure, dominators: Dominators) -> None:
        self.innermost: dict[Block, Loop] = {}
        """A block outside every loop is not a key."""

        self.inner_first: list[Loop] = []
        """Each loop comes directly after the loops inside it."""

        enclosing: dict[Block, Block] = {}
        for header in reversed(dominators.preorder):
            latches = [
                block
                for block in dominators.predecessors[header]
                if block in dominators.children and dominators.dominates(header, block)
            ]
            if latches:
                loop = Loop(header, latches, self.innermost, dominators.children)
                self._gather(loop, dominators, enclosing)
        self._arrange(dominators)

    def depth(self, block: Block) -> int:
        """How many loops hold the block."""
        loop = self.innermost.get(block)
        return 0 if loop is None else loop.depth

    def _gather(self, loop: Loop, dominators: Dominators, enclosing: dict[Block, Block]) -> None:
        """Walk back from the latches. `enclosing` leads across an inner loop, to its header."""
        self.innermost[loop.header] = loop
        waiting = list(loop.latches)
        while waiting:
            block = waiting.pop()
            crossed = []
            while block in enclosing:
                crossed.append(block)
                block = enclosing[block]
            enclosing.update(dict.fromkeys(crossed, loop.header))
            if block is loop.header or block not in dominators.children:
                continue
            enclosing[block] = loop.header
            inner = self.innermost.setdefault(block, loop)
            if inner is not loop:
                inner.parent = loop
            waiting += dominators.predecessors[block]

    def _arrange(self, dominators: Dominators) -> None:
        waiting = []
        for block in dominators.preorder:
            if (loop := self.innermost.get(block)) is None:
                continue
            loop.own_blocks.append(block)
            if block is loop.header and loop.parent is None:
                waiting.append(loop)
            elif block is loop.header and loop.parent is not None:
                loop.parent.children.append(loop)
                loop.depth = loop.parent.depth + 1
        while waiting:
            self.inner_first.append(waiting.pop())
            waiting += self.inner_first[-1].children
        self.inner_first.reverse()
        for index, loop in enumerate(self.inner_first):
            loop._span = range(loop.children[0]._span.start if loop.children else index, index + 1)
