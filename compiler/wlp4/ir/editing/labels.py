"""Passes tell blocks apart by identity, and label new ones carelessly."""

from string import digits

from wlp4.ir.code import Module, Procedure


def make_labels_unique(module: Module) -> None:
    """Needed before a module is printed, checked or translated."""
    for procedure in module.procedures:
        _relabel(procedure)


def _relabel(procedure: Procedure) -> None:
    """A block keeps its label unless an earlier one has it."""
    original = {block.label for block in procedure.blocks}
    taken: set[str] = set()
    suffix = 0
    for block in procedure.blocks:
        if block.label in taken:
            stem = block.label.rstrip(digits)
            while block.label in original or block.label in taken:
                suffix += 1
                block.label = f"{stem}{suffix}"
        taken.add(block.label)
