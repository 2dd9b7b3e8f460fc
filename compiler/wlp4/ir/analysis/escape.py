"""Which variables a pointer may reach."""

from wlp4.ir.code import Op, Procedure, Slot, Value


def slot_addresses(procedure: Procedure) -> dict[Value, Slot]:
    """The temporaries that are the address of a slot. A load or store at one cannot fault."""
    return {
        instruction.result: instruction.slot
        for block in procedure.blocks
        for instruction in block.instructions
        if instruction.op is Op.ADDRESS and instruction.result and instruction.slot
    }


def escaping_slots(procedure: Procedure) -> set[Slot]:
    """The slots whose address is used for anything but to load from it or store to it."""
    addresses = slot_addresses(procedure)
    if not addresses:
        return set()
    return {
        addresses[operand]
        for instruction in procedure.instructions()
        for operand in instruction.operands[1 if instruction.op in (Op.LOAD, Op.STORE) else 0 :]
        if operand in addresses
    }
