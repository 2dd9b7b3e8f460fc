"""A variable is live where some path goes on to read the value that it has."""

from collections.abc import Mapping, Sequence

from wlp4.ir.analysis.dataflow import solve
from wlp4.ir.analysis.graph import reverse_postorder
from wlp4.ir.code import Block, Op, Procedure, Slot


def live_slots(procedure: Procedure, slots: Sequence[Slot]) -> dict[Block, int]:
    """Bit `i` says that `slots[i]` is live on entry to the block, counting only GET and SET."""
    positions: dict[Slot | None, int] = {slot: index for index, slot in enumerate(slots)}
    reads, writes = {}, {}
    for block in procedure.blocks:
        read = written = 0
        for instruction in block.instructions:
            if instruction.slot in positions:
                bit = 1 << positions[instruction.slot]
                if instruction.op is Op.SET:
                    written |= bit
                elif instruction.op is Op.GET and not written & bit:
                    read |= bit
        reads[block], writes[block] = read, written
    return live_on_entry(procedure, reads, writes)


def live_on_entry(
    procedure: Procedure, reads: Mapping[Block, int], writes: Mapping[Block, int]
) -> dict[Block, int]:
    """For each reachable block, given what it writes and what it reads before writing."""
    blocks = reverse_postorder(procedure)[::-1]
    successors = {block: block.successors for block in blocks}
    return solve(blocks, successors, lambda block, live: live & ~writes[block] | reads[block])
