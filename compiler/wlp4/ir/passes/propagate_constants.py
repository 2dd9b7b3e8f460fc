"""Sparse conditional constant propagation, after Wegman and Zadeck.

It is optimistic: no block runs, and no temporary varies, until something shows that it does. So it
finds constants that go round a loop, and those that only a branch never taken would spoil.
"""

from collections import defaultdict

from wlp4.ir.arithmetic import ARITHMETIC, evaluate, holds
from wlp4.ir.code import Block, Goal, Instruction, Module, Op, Procedure, Temporary, Value
from wlp4.ir.editing.blocks import remove_edge, remove_unreachable
from wlp4.ir.editing.values import substitute


def propagate_constants(module: Module, goal: Goal) -> None:
    """Compute what is constant, and remove the branches that constants decide."""
    for procedure in module.procedures:
        facts = _Facts(procedure, module.word_size)
        facts.solve()
        _rewrite(procedure, facts)


class _Facts:
    def __init__(self, procedure: Procedure, word_size: int) -> None:
        self.word_size = word_size
        self.values: dict[Temporary, int | None] = {}
        """None for one that varies. One that nothing has computed yet is absent."""

        self.reached: set[Block] = set()
        self.edges: set[tuple[Block, Block]] = set()
        self.new_blocks = [procedure.blocks[0]]
        self.changed: list[Temporary] = []

        # A phi is taken one operand at a time, so that a wide one costs no more than its width.
        self.users: defaultdict[Value, list[tuple[Block, Instruction]]] = defaultdict(list)
        self.moves: defaultdict[tuple[Block, Block], list[tuple[Temporary, Value]]]
        self.moves = defaultdict(list)
        self.merged_into: defaultdict[Value, list[Temporary]] = defaultdict(list)
        for block in procedure.blocks:
            for each in block.instructions:
                if each.op is Op.PHI and each.result is not None:
                    for source, operand in zip(each.sources, each.operands, strict=True):
                        self.moves[source, block].append((each.result, operand))

    def solve(self) -> None:
        while self.new_blocks or self.changed:
            if self.new_blocks:
                self.enter(self.new_blocks.pop())
                continue
            temporary = self.changed.pop()
            for block, user in self.users.get(temporary, ()):
                self.visit(block, user)
            for phi in self.merged_into.get(temporary, ()):
                self.learn(phi, self.values[temporary])

    def enter(self, block: Block) -> None:
        if block in self.reached:
            return
        self.reached.add(block)
        for instruction in block.instructions:
            if instruction.op is Op.PHI:
                continue
            if instruction.op in ARITHMETIC or instruction.op in (Op.COPY, Op.BRANCH):
                for operand in instruction.operands:
                    self.users[operand].append((block, instruction))
            self.visit(block, instruction)

    def visit(self, block: Block, instruction: Instruction) -> None:
        if instruction.result is not None:
            self.learn(instruction.result, self.compute(instruction))
        for target in self.possible_targets(instruction):
            if (block, target) not in self.edges:
                self.edges.add((block, target))
                self.new_blocks.append(target)
                for phi, operand in self.moves.get((block, target), ()):
                    self.merged_into[operand].append(phi)
                    self.learn(phi, self.constant(operand))

    def compute(self, instruction: Instruction) -> int | None:
        if instruction.op is Op.COPY:
            return self.constant(instruction.operands[0])
        if instruction.op not in ARITHMETIC:
            return None
        left, right = map(self.constant, instruction.operands)
        if instruction.op is Op.MUL and 0 in (left, right):
            return 0
        if left is None or right is None:
            return None
        return evaluate(instruction.op, left, right, self.word_size)

    def possible_targets(self, instruction: Instruction) -> tuple[Block, ...]:
        if instruction.condition is None:
            return instruction.targets
        first, second = instruction.operands
        left, right = (0, 0) if first == second else (self.constant(first), self.constant(second))
        if left is None or right is None:
            return instruction.targets
        taken = holds(instruction.condition, left, right, self.word_size)
        return (instruction.targets[0 if taken else 1],)

    def constant(self, value: Value) -> int | None:
        """A definition dominates its uses, so it has been visited before them."""
        return value if isinstance(value, int) else self.values[value]

    def learn(self, temporary: Temporary, value: int | None) -> None:
        if temporary not in self.values:
            self.values[temporary] = value
        elif self.values[temporary] not in (None, value):
            self.values[temporary] = None
            self.changed.append(temporary)


def _rewrite(procedure: Procedure, facts: _Facts) -> None:
    constants: dict[Temporary, Value] = {
        temporary: value for temporary, value in facts.values.items() if value is not None
    }
    lost_an_edge = False
    for block in procedure.blocks:
        if block not in facts.reached:
            continue
        block.instructions = [each for each in block.instructions if each.result not in constants]
        last = block.instructions[-1]
        for target in last.targets:
            if (block, target) not in facts.edges:
                remove_edge(block, target)
                lost_an_edge = True
    if lost_an_edge:
        remove_unreachable(procedure)
    substitute(procedure, constants)
