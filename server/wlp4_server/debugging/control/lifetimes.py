"""A data breakpoint on a variable belongs to one call: other calls reuse its word of the stack."""

import sys
from collections.abc import Callable, Iterator

from wlp4.backend.call_stack import Frame
from wlp4.backend.program import Program
from wlp4.backend.registers import STACK
from wlp4.backend.unwinding import frame_shapes
from wlp4.emulator.machine import Machine
from wlp4.mips.instructions import WORD_SIZE
from wlp4_server.debugging.control.code_map import CodeMap


def lifetime_test(
    address: int,
    program: Program,
    code: CodeMap,
    machine: Machine,
    frames: Callable[[], Iterator[Frame]],
) -> Callable[[], bool] | None:
    """Says, just after a store to `address`, whether that is still the variable that it is now.

    Its ends are found from the stores alone, so calls and returns cost nothing: a variable starts
    with a store by its declaration or, if it is a parameter, by the caller.
    """

    def find_owner() -> Frame | None:
        if address < machine.registers[STACK]:
            return None
        # Only parameters lie above a frame's base, and they end below the base of its caller.
        for frame in frames():
            if any(frame.base + each.offset == address for each in frame.routine.variables):
                return frame
            if frame.base > address:
                break
        return None

    owner = find_owner()
    if owner is None or owner.routine is program.routines[0]:
        return None
    declaration = _declaration(program, code, owner, address - owner.base)
    known_alive = machine.steps
    if declaration is not None and owner.address <= declaration:
        known_alive += (declaration - owner.address) // WORD_SIZE + 1
    born, died = 0, sys.maxsize

    def is_alive() -> bool:
        nonlocal born, died
        if not born <= machine.steps < died:
            return False
        now = find_owner()
        is_owned = now is not None and (now.routine, now.base) == (owner.routine, owner.base)
        if is_owned and machine.pc - WORD_SIZE != declaration:
            return True
        if machine.steps > known_alive:
            died = machine.steps
            return False
        born = machine.steps
        return is_owned

    return is_alive


def _declaration(program: Program, code: CodeMap, frame: Frame, offset: int) -> int | None:
    """The `sw` that gives a local its first value."""
    if offset >= 0:
        return None
    for address, shape in sorted(frame_shapes(program, frame.routine).items()):
        name, _, s, _, i = code.instructions[address]
        if name == "sw" and s == STACK and i - shape.depth == offset:
            return address
    return None
