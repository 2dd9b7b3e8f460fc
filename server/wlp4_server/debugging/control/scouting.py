"""Nears the return of a recursive WLP4 call at full speed, by running past it and going back.

Running too far shows nothing: every stride ends before input, output and the user's breakpoints.
"""

from wlp4.backend.call_stack import walk_stack
from wlp4.backend.program import Routine
from wlp4.backend.registers import ADDRESS, STACK
from wlp4.mips.instructions import WORD_SIZE
from wlp4_server.debugging.control.code_map import CodeMap
from wlp4_server.debugging.control.travel import Travel

_SHORTEST_STRIDE = 500
_GROWTH = 8


def approach_return(travel: Travel, code: CodeMap, routine: Routine, base: int) -> None:
    """From inside the call of `routine` whose frame has this base, to shortly before its end."""
    fences = _fences(travel, code, routine)
    # Another call in the same place would save its own return address here.
    slot = base - WORD_SIZE
    stride, has_overshot = _SHORTEST_STRIDE, False
    while stride >= _SHORTEST_STRIDE:
        start = travel.machine.steps
        stop = travel.scout(stride, fences, {slot})
        if (stop.reason == "watch" and stop.address == slot) or _has_left(travel, routine, base):
            stride, has_overshot = (travel.machine.steps - start) // _GROWTH, True
            travel.timeline.seek(start)
            continue
        travel.attend(stop, forwards=True)
        if stop.reason == "steps" and not has_overshot:
            stride *= 2


def _fences(travel: Travel, code: CodeMap, routine: Routine) -> set[int]:
    """Input, output, and the ends of the outermost calls of `routine`."""
    fences = {each.start for each in travel.program.routines if each.name == "print"}
    for address, instruction in code.instructions.items():
        if instruction.name in ("lw", "sw") and instruction.s == ADDRESS:
            fences.add(address)
        elif (
            code.calls.get(address) == routine.start and not routine.start <= address < routine.end
        ):
            fences.add(address + WORD_SIZE)
    return fences


def _has_left(travel: Travel, routine: Routine, base: int) -> bool:
    machine = travel.machine
    if machine.registers[STACK] > base:
        return True
    frames = walk_stack(
        travel.program, machine.pc, machine.registers, lambda at: machine.memory[at // WORD_SIZE]
    )
    return next((frame.base > base for frame in frames if frame.routine is routine), True)
