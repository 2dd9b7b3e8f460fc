"""The blocks of the runtime's heap, read from their headers (see heap.asm)."""

from bisect import bisect_right
from typing import NamedTuple

from wlp4.backend.runtime import alloc_module, heap_bounds
from wlp4.emulator.machine import Machine
from wlp4.mips.instructions import MEMORY_SIZE, WORD_SIZE, signed

_SMALLEST_BLOCK = 16


class Block(NamedTuple):
    address: int
    length: int
    """The words it has room for: `new` rounds a request up by as many as three."""
    is_free: bool


class Heap(NamedTuple):
    blocks: list[Block]
    """In order of address, as far as the headers make sense."""
    damaged: range = range(0)
    """From the first header that has been overwritten to the end of the heap."""

    def block_at(self, address: int) -> Block | None:
        """The place just past a block's end counts as part of it."""
        index = bisect_right(self.blocks, address, key=lambda block: block.address) - 1
        if index < 0:
            return None
        block = self.blocks[index]
        return block if address <= block.address + WORD_SIZE * block.length else None


def walk_heap(machine: Machine) -> Heap:
    """Every step moves forward and stays in the heap, whatever the program has written there."""
    memory = machine.memory
    address, end = _extent(machine)
    blocks: list[Block] = []
    while address < end:
        size = abs(signed(memory[address // WORD_SIZE - 1]))
        if size < _SMALLEST_BLOCK or size % WORD_SIZE or address + size > end:
            return Heap(blocks, range(address - WORD_SIZE, end))
        # Only the next header says if this block is free, so it must be a header to be believed.
        following = signed(memory[(address + size) // WORD_SIZE - 1])
        is_free = following < 0 and memory[(address + size) // WORD_SIZE - 2] == size
        blocks.append(Block(address, size // WORD_SIZE - 1, is_free))
        address += size
    return Heap(blocks)


def _extent(machine: Machine) -> tuple[int, int]:
    """The first block, and the empty one that marks the end. Both are 0 until `init` has run."""
    module = alloc_module()
    place = machine.code_end - module.size + module.labels["allocTable"]
    table = machine.memory[place // WORD_SIZE]
    if not 0 < table < MEMORY_SIZE or table % WORD_SIZE:
        return 0, 0
    start, first_end = heap_bounds(0, heap_bytes=0)
    first = table + first_end - start - WORD_SIZE  # In a heap of no bytes, it is the last word.
    return first, min(table + machine.memory[table // WORD_SIZE], MEMORY_SIZE - WORD_SIZE)
