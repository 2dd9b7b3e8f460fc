"""The CS 241 machine: its state, and the one way to run it."""

import mmap
from array import array
from collections.abc import Iterable, Sequence
from typing import BinaryIO

from wlp4.emulator.console import Console, Sink
from wlp4.emulator.interpreter import interpret
from wlp4.mips.instructions import (
    ARRAY_GAP,
    HALT_ADDRESS,
    MEMORY_SIZE,
    REGISTER_COUNT,
    WORD_MASK,
    WORD_SIZE,
)

# Short enough that output seems to appear at once, long enough that pausing costs nothing.
_STEPS_BETWEEN_FLUSHES = 100_000


class Machine:
    """A machine with `code` loaded at `address`, about to execute it.

    Registers and memory hold unsigned words. Nothing about them is cached between calls of `run`,
    so the caller may read or change any of them.
    """

    def __init__(
        self,
        code: Sequence[int],
        stdin: BinaryIO | None = None,
        stdout: Sink | None = None,
        address: int = 0,
    ) -> None:
        # The system zeroes an anonymous mapping page by page, as it is used: it is free to make.
        self.memory = memoryview(mmap.mmap(-1, MEMORY_SIZE)).cast("I")
        """The word at `address` is `memory[address // 4]`."""
        self.registers = [0] * REGISTER_COUNT
        self.registers[30] = MEMORY_SIZE
        self.registers[31] = HALT_ADDRESS
        self.hi = self.lo = 0
        self.pc = address
        self.last_jump = address
        """The address of the latest jump or taken branch."""
        self.steps = 0
        """Instructions completed. A `lis` and its operand are one."""
        self.stack_limit = 0
        """An `add` or `sub` that would take `$30` below this address is a stack overflow."""
        self.console = Console(stdin, stdout)
        self.code_end = address + WORD_SIZE * len(code)
        self.write_words(address, code)

    @property
    def halted(self) -> bool:
        return self.pc == HALT_ADDRESS

    def run(self, steps: int | None = None) -> bool:
        """Execute until the program halts, or for exactly `steps` more; say if it has halted.

        Raises `MachineFault`. However it ends, all output has been written.
        """
        stop = None if steps is None else self.steps + steps
        while not self.halted and self.steps != stop:
            remaining = _STEPS_BETWEEN_FLUSHES if stop is None else stop - self.steps
            try:
                interpret(self, min(remaining, _STEPS_BETWEEN_FLUSHES))
            finally:
                self.console.flush()
        return self.halted

    def pass_integers(self, first: int, second: int) -> None:
        """Give the program its input as `mips.twoints` does."""
        self.registers[1:3] = first & WORD_MASK, second & WORD_MASK

    def pass_array(self, elements: Sequence[int]) -> None:
        """Give the program its input as `mips.array` does."""
        address = self.code_end + ARRAY_GAP
        self.write_words(address, elements)
        self.pass_integers(address, len(elements))

    def write_words(self, address: int, words: Iterable[int]) -> None:
        block = array("I", [word & WORD_MASK for word in words])
        if address % WORD_SIZE or not 0 <= address <= MEMORY_SIZE - WORD_SIZE * len(block):
            raise ValueError(f"{len(block)} words do not fit in memory at address {address:#x}")
        first = address // WORD_SIZE
        self.memory[first : first + len(block)] = memoryview(block)
