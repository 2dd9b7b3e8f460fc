"""Steps by line. A call is crossed in one run, never an instruction at a time."""

from collections.abc import Iterable
from itertools import count

from wlp4.backend.program import Routine
from wlp4.backend.registers import RETURN_ADDRESS, STACK
from wlp4.mips.instructions import WORD_SIZE
from wlp4_server.debugging.control.code_map import CodeMap, successors
from wlp4_server.debugging.control.scouting import approach_return
from wlp4_server.debugging.control.travel import NOWHERE, Travel

_STOPS_BEFORE_SCOUTING = 50


def step_in(travel: Travel, code: CodeMap) -> None:
    """To the next line that is entered, or to just after the call, if this routine returns."""
    if travel.program.is_compiled:
        _advance(travel, code, set(code.entries), NOWHERE)
    else:
        travel.forward_one()
        if _is_in_runtime(travel):
            _leave_runtime(travel)


def step_over(travel: Travel, code: CodeMap) -> None:
    if travel.program.is_compiled:
        _advance(travel, code, _here(travel, code.entries), _calls_to_cross(travel, code))
    elif travel.machine.pc in code.calls:
        _cross_call(travel, code)
    else:
        step_in(travel, code)


def step_out(travel: Travel, code: CodeMap) -> None:
    if _is_in_runtime(travel):
        _leave_runtime(travel)
    else:
        _advance(travel, code, set(), _calls_to_cross(travel, code))


def step_back(travel: Travel, code: CodeMap) -> None:
    """To the latest start of a line in this call or, if there is none, in its caller."""
    machine = travel.machine
    if machine.halted:
        travel.back_one()
        if machine.pc in code.entries:
            return
    if not travel.program.is_compiled:
        _back_in_assembly(travel, code)
        return
    if _is_in_runtime(travel):
        travel.back_to({machine.registers[RETURN_ADDRESS] - WORD_SIZE})
    while True:
        routine = travel.program.routine_at(machine.pc)
        returned = {call + WORD_SIZE for call in _calls_to_cross(travel, code)}
        if routine is None or machine.pc == routine.start:
            travel.back_one()
        elif machine.pc in returned:
            _back_to_call(travel, machine.pc - WORD_SIZE, machine.registers[STACK])
        else:
            travel.back_to({routine.start, *_here(travel, code.entries), *returned})
        if machine.pc in code.entries:
            return


def _back_to_call(travel: Travel, call: int, stack_pointer: int) -> None:
    """To the latest execution of this `jalr` with `$30` at `stack_pointer`."""
    machine = travel.machine
    if travel.program.is_compiled:
        # The callee saved its return address here, which takes us past all the deeper calls.
        travel.back_to(NOWHERE, {stack_pointer - WORD_SIZE})
    while True:
        travel.back_to({call})
        if machine.registers[STACK] >= stack_pointer:
            return


def _back_in_assembly(travel: Travel, code: CodeMap) -> None:
    machine = travel.machine
    call, stack_pointer = machine.pc - WORD_SIZE, machine.registers[STACK]
    travel.back_one()
    if call in code.calls and (machine.pc in code.returns or _is_in_runtime(travel)):
        _back_to_call(travel, call, stack_pointer)
    elif _is_in_runtime(travel):
        travel.back_to(set(code.entries))


def _advance(travel: Travel, code: CodeMap, goals: set[int], calls: frozenset[int]) -> None:
    """To one of `goals`, or out of this routine. What happens within `calls` does not count."""
    machine = travel.machine
    if _is_in_runtime(travel):
        _leave_runtime(travel)
        if machine.pc in goals:
            return
    traps = goals | calls | _here(travel, code.returns)
    while machine.pc not in code.returns:
        if machine.pc in calls:
            _cross_call(travel, code)
        else:
            travel.forward_to(traps)
        if machine.pc in goals:
            return
    travel.forward_one()


def _cross_call(travel: Travel, code: CodeMap) -> None:
    """To where this call has returned, and no further than the end of its statement.

    Every deeper call comes back to the same instruction, with less stack, and each would be a stop.
    So where the result goes straight into the frame, we wait for that store, which happens once.
    Otherwise, once the stops prove many, we scout ahead.
    """
    machine = travel.machine
    after, stack_pointer = machine.pc + WORD_SIZE, machine.registers[STACK]
    offset = _next_store_in_frame(code, after)
    routine = _procedure(travel)
    for stops in count():
        if routine and stops == _STOPS_BEFORE_SCOUTING:
            approach_return(travel, code, routine, stack_pointer)
        if offset is None:
            travel.forward_to({after})
        else:
            travel.forward_to(NOWHERE, {stack_pointer + offset})
        if machine.registers[STACK] >= stack_pointer:
            return


def _next_store_in_frame(code: CodeMap, address: int) -> int | None:
    """Its offset from `$30`, if it comes in this statement and before any jump."""
    while address not in code.entries and (instruction := code.instructions.get(address)):
        if instruction.name == "sw" and instruction.s == STACK:
            return instruction.i
        if instruction.name in ("beq", "bne", "jr", "jalr") or instruction.d == STACK:
            break
        [address] = successors(address, instruction)
    return None


def _calls_to_cross(travel: Travel, code: CodeMap) -> frozenset[int]:
    """Those that may run this routine again. WLP4 has no mutual recursion."""
    routine = _procedure(travel)
    calls = _here(travel, code.calls)
    return frozenset(call for call in calls if not routine or code.calls[call] == routine.start)


def _here(travel: Travel, addresses: Iterable[int]) -> set[int]:
    """Those in the procedure that is running. Assembly is all one."""
    routine = _procedure(travel)
    return {at for at in addresses if not routine or routine.start <= at < routine.end}


def _procedure(travel: Travel) -> Routine | None:
    """The one that is running, or that has called the runtime."""
    machine = travel.machine
    last_call = machine.registers[RETURN_ADDRESS] - WORD_SIZE
    return travel.program.routine_at(last_call if _is_in_runtime(travel) else machine.pc)


def _is_in_runtime(travel: Travel) -> bool:
    return travel.program.runtime_start <= travel.machine.pc < travel.machine.code_end


def _leave_runtime(travel: Travel) -> None:
    """The runtime leaves `$31` alone."""
    travel.forward_to({travel.machine.registers[RETURN_ADDRESS]})
