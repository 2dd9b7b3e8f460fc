"""A stopped machine in its program's terms: its variables, and what each address is part of."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from wlp4.backend.call_stack import Frame, walk_stack
from wlp4.backend.program import FrameVariable, Program, Routine
from wlp4.backend.registers import FIRST, RETURN_ADDRESS, SECOND
from wlp4.backend.runtime import peak_heap
from wlp4.emulator.machine import Machine
from wlp4.mips.instructions import ARRAY_GAP, MEMORY_SIZE, WORD_SIZE, decode, signed
from wlp4_server.debugging.inspection.heap import Heap, walk_heap


class Slot(NamedTuple):
    """Where a variable of one call is."""

    variable: FrameVariable
    address: int
    is_initialised: bool
    register: int | None
    """Set while a parameter of `wain` has yet to be stored."""


class Layouts(dict[int, dict[str, tuple[FrameVariable, int]]]):
    """By a routine's start: each variable, and the address from which it has its first value."""

    def __init__(self, program: Program) -> None:
        super().__init__()
        self._program = program

    def __missing__(self, start: int) -> dict[str, tuple[FrameVariable, int]]:
        routine = self._program.routine_at(start)
        assert routine is not None
        # A procedure begins with one store for each variable that its caller has not stored.
        stores = self._stores(routine)
        self[start] = layout = {
            variable.name: (variable, next(stores) + WORD_SIZE if variable.offset < 0 else start)
            for variable in routine.variables
        }
        return layout

    def _stores(self, routine: Routine) -> Iterator[int]:
        addresses = iter(range(routine.start, routine.end, WORD_SIZE))
        for address in addresses:
            instruction = decode(self._program.words[address // WORD_SIZE])
            assert instruction is not None
            if instruction.name == "lis":
                next(addresses)
            elif instruction.name == "sw" and instruction.t != RETURN_ADDRESS:
                yield address


class State:
    """Good for one moment of a run. The stack and the heap are walked only if they are needed."""

    def __init__(
        self, program: Program, machine: Machine, layouts: Layouts, array_length: int | None
    ) -> None:
        self.program = program
        self.machine = machine
        self.array_address = machine.code_end + ARRAY_GAP
        self.array_length = array_length
        self._layouts = layouts

    def word(self, address: int) -> int:
        """Signed. The address is one that `is_word` accepts."""
        return signed(self.machine.memory[address // WORD_SIZE])

    def slot(self, frame: Frame, name: str) -> Slot:
        variable, ready = self._layouts[frame.routine.start][name]
        address = frame.base + variable.offset
        if frame.address >= ready:
            return Slot(variable, address, True, None)
        arriving = frame.routine.variables[:2] if frame.routine.name == "wain" else ()
        register = dict(zip(arriving, (FIRST, SECOND), strict=False)).get(variable)
        return Slot(variable, address, register is not None, register)

    def value_of(self, slot: Slot) -> int:
        if slot.register is None:
            return self.word(slot.address)
        return signed(self.machine.registers[slot.register])

    def owner_of(self, address: int) -> tuple[Frame, Slot] | None:
        """The variable at `address`, in whichever call."""
        # Locals lie just below a frame's base, and parameters from the base up.
        above = bisect_right(self.frames, address, key=lambda frame: frame.base)
        for frame in self.frames[max(above - 1, 0) : above + 1]:
            for variable in frame.routine.variables:
                if frame.base + variable.offset == address:
                    return frame, self.slot(frame, variable.name)
        return None

    @cached_property
    def frames(self) -> list[Frame]:
        """Innermost first. Assembly has none."""
        machine = self.machine
        frames = walk_stack(
            self.program,
            machine.pc,
            machine.registers,
            lambda address: self.word(address) if is_word(address) else 0,
        )
        return [frame for frame in frames if not frame.routine.is_runtime]

    @cached_property
    def heap(self) -> Heap:
        return walk_heap(self.machine) if self.program.heap_size else Heap([], [])

    @cached_property
    def heap_high_water(self) -> int:
        """No block has ever reached past this address."""
        return self.heap.edges[0] + peak_heap(self.machine.memory, self.machine.code_end)


def is_word(address: int) -> bool:
    return 0 <= address < MEMORY_SIZE and address % WORD_SIZE == 0
