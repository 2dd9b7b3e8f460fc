"""Where a procedure keeps each value: in a register, or in its frame.

A frame has one size for the whole call, so `$30` finds everything and there is no frame pointer:

    base + 4n   argument n, which is in the caller's frame
    base        `$30` on entry
                the return address, if the procedure makes a call
                locals, and the parameters of `wain`, which arrive in registers
                temporaries that have no register
    $30 + 4n    argument n of the next call
"""

from heapq import heappop, heappush
from typing import NamedTuple

from wlp4.backend.registers import RESULT, TEMPORARIES
from wlp4.backend.translation import RUNTIME_ROUTINES
from wlp4.ir.code import Block, Op, Procedure, Slot, Temporary
from wlp4.mips.instructions import WORD_SIZE

_CALLS = frozenset({Op.CALL, *RUNTIME_ROUTINES})


class Layout(NamedTuple):
    """Offsets are in bytes from `$30`."""

    size: int
    registers: dict[Temporary, int]
    """Most temporaries are used at once, from `RESULT`, and are not listed."""
    offsets: dict[Slot | Temporary, int]
    return_address_offset: int | None

    def register_of(self, temporary: Temporary) -> int:
        return self.registers.get(temporary, RESULT)


def lay_out(procedure: Procedure, calls_init: bool) -> Layout:
    registers: dict[Temporary, int] = {}
    spills: dict[Temporary, int] = {}
    for block in procedure.blocks:
        _place_temporaries(block, registers, spills)
    calls = [instruction for instruction in procedure.instructions() if instruction.op in _CALLS]
    words = max((len(call.operands) for call in calls if call.op is Op.CALL), default=0)

    offsets: dict[Slot | Temporary, int] = {
        temporary: WORD_SIZE * (words + index) for temporary, index in spills.items()
    }
    words += max(spills.values(), default=-1) + 1

    is_wain = procedure.name == "wain"
    for slot in procedure.parameters + procedure.locals if is_wain else procedure.locals:
        offsets[slot] = WORD_SIZE * words
        words += 1

    return_address_offset = None
    if calls or calls_init:
        return_address_offset = WORD_SIZE * words
        words += 1

    if not is_wain:
        for index, slot in enumerate(procedure.parameters):
            offsets[slot] = WORD_SIZE * (words + index)
    return Layout(WORD_SIZE * words, registers, offsets, return_address_offset)


def _place_temporaries(
    block: Block, registers: dict[Temporary, int], spills: dict[Temporary, int]
) -> None:
    """Give each one a register or, if none is free or a call would change it, a spill word."""
    # One that only the next instruction uses stays in RESULT, and needs no place.
    last_use = {
        operand: index
        for index, instruction in enumerate(block.instructions)
        for operand in instruction.operands
        if isinstance(operand, Temporary) and operand is not block.instructions[index - 1].result
    }
    end = len(block.instructions)
    calls = (index for index, step in enumerate(block.instructions) if step.op is Op.CALL)
    next_call = next(calls, end)
    free_registers = list(TEMPORARIES)
    free_spills: list[int] = []
    spill_count = 0

    for index, instruction in enumerate(block.instructions):
        for operand in dict.fromkeys(instruction.operands):
            if isinstance(operand, Temporary) and last_use.get(operand) == index:
                if operand in spills:
                    heappush(free_spills, spills[operand])
                else:
                    heappush(free_registers, registers[operand])
        if index == next_call:
            next_call = next(calls, end)
        if (result := instruction.result) is None or result not in last_use:
            continue
        if last_use[result] <= next_call and free_registers:
            registers[result] = heappop(free_registers)
        elif free_spills:
            spills[result] = heappop(free_spills)
        else:
            spills[result] = spill_count
            spill_count += 1
