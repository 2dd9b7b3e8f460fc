"""Compute before a loop what is the same on every trip round it."""

from wlp4.ir.analysis.effects import has_effect, may_fault
from wlp4.ir.analysis.loops import Loop
from wlp4.ir.code import Goal, Instruction, Module, Op
from wlp4.ir.loop_nest import LoopNest, loop_nest

_READS = frozenset({Op.LOAD, Op.GET})
_MOVABLE = _READS | {Op.ADD, Op.SUB, Op.MUL, Op.DIV, Op.REM, Op.ADDRESS, Op.COPY}
_WRITES = frozenset({Op.STORE, Op.SET, Op.CALL, Op.NEW, Op.DELETE})

_MOST_PER_LOOP = 16
"""Each value that is hoisted holds a register all through the loop."""

_LEAST_FREQUENCY = 4
"""What is deep in `if`s may well run less often than the loop is entered."""


def hoist_invariants(module: Module, goal: Goal) -> None:
    """Compute before a loop what is the same on every trip round it."""
    if goal is Goal.SIZE:
        return  # Moving code saves no bytes, and the longer lives may cost some.
    for procedure in module.procedures:
        if nest := loop_nest(procedure):
            _hoist(nest)


def _hoist(nest: LoopNest) -> None:
    """Inner loops go first, so what lands in a preheader may move on from there."""
    writing = nest.loops_around([i for i in nest.home if i.op in _WRITES])
    for loop in nest.loops.inner_first:
        if loop in nest.recursive:
            continue
        preheader = nest.preheader(loop)
        hoisted = 0
        for block in loop.own_blocks:
            if nest.frequency(block, loop) < _LEAST_FREQUENCY:
                continue
            # A fault may move only if it was to be the very next thing that anyone could see.
            comes_first = block is loop.header
            kept = []
            for instruction in block.instructions:
                if (
                    hoisted < _MOST_PER_LOOP
                    and _is_invariant(instruction, loop, nest, loop in writing)
                    and (comes_first or not may_fault(instruction))
                    and not nest.is_free(instruction)
                ):
                    preheader.instructions.insert(-1, instruction)
                    nest.home[instruction] = preheader
                    hoisted += 1
                else:
                    kept.append(instruction)
                    comes_first &= not (has_effect(instruction) or may_fault(instruction))
            block.instructions = kept


def _is_invariant(instruction: Instruction, loop: Loop, nest: LoopNest, writes: bool) -> bool:
    return (
        instruction.op in _MOVABLE
        and not (writes and instruction.op in _READS)
        and all(nest.is_invariant(operand, loop) for operand in instruction.operands)
    )
