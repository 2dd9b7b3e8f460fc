"""Steps by line. A call is crossed in one run, never an instruction at a time."""

from wlp4.backend.registers import RETURN_ADDRESS, STACK
from wlp4.mips.instructions import WORD_SIZE
from wlp4_server.debugging.control.code_map import CodeMap
from wlp4_server.debugging.control.travel import NOWHERE, Travel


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
        entries = {address for address in code.entries if _is_here(travel, address)}
        _advance(travel, code, entries, _calls_to_cross(travel, code))
    elif travel.machine.pc in code.calls:
        _cross_call(travel)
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
            back_to_call(travel, machine.pc - WORD_SIZE, machine.registers[STACK])
        else:
            entries = {address for address in code.entries if _is_here(travel, address)}
            travel.back_to({routine.start, *entries, *returned})
        if machine.pc in code.entries:
            return


def back_to_call(travel: Travel, call: int, stack_pointer: int) -> None:
    """To the latest execution of this `jalr` with `$30` at `stack_pointer`."""
    machine = travel.machine
    while True:
        travel.back_to({call})
        if machine.registers[STACK] >= stack_pointer:
            return


def _back_in_assembly(travel: Travel, code: CodeMap) -> None:
    machine = travel.machine
    call, stack_pointer = machine.pc - WORD_SIZE, machine.registers[STACK]
    travel.back_one()
    if call in code.calls and (machine.pc in code.returns or _is_in_runtime(travel)):
        back_to_call(travel, call, stack_pointer)
    elif _is_in_runtime(travel):
        travel.back_to(set(code.entries))


def _advance(travel: Travel, code: CodeMap, goals: set[int], calls: frozenset[int]) -> None:
    """To one of `goals`, or out of this routine. What happens within `calls` does not count."""
    machine = travel.machine
    if _is_in_runtime(travel):
        _leave_runtime(travel)
        if machine.pc not in goals:
            step_over(travel, code)
        return
    traps = goals | calls | {address for address in code.returns if _is_here(travel, address)}
    while machine.pc not in code.returns:
        if machine.pc in calls:
            _cross_call(travel)
        else:
            travel.forward_to(traps)
        if machine.pc in goals:
            return
    travel.forward_one()


def _cross_call(travel: Travel) -> None:
    """Deeper calls come back to the same instruction, but with less stack."""
    machine = travel.machine
    after, stack_pointer = machine.pc + WORD_SIZE, machine.registers[STACK]
    while True:
        travel.forward_to({after})
        if machine.registers[STACK] >= stack_pointer:
            return


def _calls_to_cross(travel: Travel, code: CodeMap) -> frozenset[int]:
    """Those that may run this routine again. WLP4 has no mutual recursion."""
    routine = travel.program.routine_at(travel.machine.pc)
    if routine is None:
        return frozenset(code.calls)
    return frozenset(
        call for call, to in code.calls.items() if to == routine.start and _is_here(travel, call)
    )


def _is_here(travel: Travel, address: int) -> bool:
    """Whether it is in the routine that is running. Assembly is all one."""
    return travel.program.routine_at(address) is travel.program.routine_at(travel.machine.pc)


def _is_in_runtime(travel: Travel) -> bool:
    return travel.program.runtime_start < travel.machine.pc < travel.machine.code_end or (
        travel.program.is_compiled and travel.machine.pc == travel.program.runtime_start
    )


def _leave_runtime(travel: Travel) -> None:
    """The runtime leaves `$31` alone."""
    travel.forward_to({travel.machine.registers[RETURN_ADDRESS]})
