"""A variable or temporary is live where some path goes on to read the value that it has."""

from collections.abc import Mapping, Sequence

from wlp4.ir.analysis.dataflow import members, solve
from wlp4.ir.analysis.graph import reverse_postorder
from wlp4.ir.code import Block, Op, Procedure, Slot, Temporary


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


class Liveness:
    """Of temporaries. A phi reads at the end of its source, and writes inside its own block."""

    def __init__(self, procedure: Procedure) -> None:
        home = {i.result: block for block in procedure.blocks for i in block.instructions}
        # Most temporaries never leave their block, and need no bit.
        positions: dict[Temporary, int] = {}
        reads = dict.fromkeys(procedure.blocks, 0)
        self._read_by_phis = dict.fromkeys(procedure.blocks, 0)
        for block in procedure.blocks:
            for instruction in block.instructions:
                for index, operand in enumerate(instruction.operands):
                    if isinstance(operand, int):
                        continue
                    reader = instruction.sources[index] if instruction.sources else block
                    if instruction.sources or home[operand] is not block:
                        bit = 1 << positions.setdefault(operand, len(positions))
                        if instruction.sources:
                            self._read_by_phis[reader] |= bit
                        if home[operand] is not reader:
                            reads[reader] |= bit
        writes = dict.fromkeys(procedure.blocks, 0)
        for temporary, position in positions.items():
            writes[home[temporary]] |= 1 << position
        self._temporaries = list(positions)
        self._on_entry = live_on_entry(procedure, reads, writes)

    def live_in(self, block: Block) -> list[Temporary]:
        return [self._temporaries[position] for position in members(self._on_entry[block])]

    def live_out(self, block: Block) -> list[Temporary]:
        live = self._read_by_phis[block]
        for successor in block.successors:
            live |= self._on_entry[successor]
        return [self._temporaries[position] for position in members(live)]
