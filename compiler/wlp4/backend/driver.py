"""From a document without errors to a program that can run, one stage at a time."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from wlp4.backend.program import Program, Routine
from wlp4.backend.runtime import DEFAULT_HEAP, MAX_HEAP, alloc_module, gc_module, print_module
from wlp4.backend.selection import Assembly, procedure_label, select_instructions
from wlp4.ir import code as ir
from wlp4.ir.lowering import lower
from wlp4.mips.assembler import assemble
from wlp4.mips.assembly import Instruction, Item, Word
from wlp4.mips.instructions import WORD_SIZE
from wlp4.mips.linker import link
from wlp4.mips.module import Module
from wlp4.semantics.document import Document
from wlp4.text.diagnostics import has_errors

LEVELS: tuple[str, ...] = ("O0", "O2", "Os")
"""The optimisation levels. The command line and the editors offer exactly these."""

DEFAULT_LEVEL = "O0"
"""It starts soonest: the optimiser is not even imported."""

AfterPass = Callable[[str, ir.Module], None]
"""Called after each pass of the optimiser, with its name and what it left."""


class CompileError(ValueError):
    """The document cannot become a MIPS program. The message says why."""


class DialectError(CompileError):
    """The program is sound, but its integers are wider than the machine's."""

    def __init__(self, file: str = "FILE") -> None:
        super().__init__(
            "this program uses `long`, the 64-bit dialect for ARM64, and MIPS has 32 bits; "
            f"convert it to `int` with `wlp4 fmt --to-int {file}`"
        )


def compile_to_ir(
    document: Document, level: str = DEFAULT_LEVEL, after: AfterPass | None = None
) -> ir.Module:
    if level not in LEVELS:
        raise CompileError(
            f"the optimisation level must be one of {', '.join(LEVELS)}, not {level}"
        )
    if has_errors(document.diagnostics()):
        raise CompileError("the program has errors")
    if document.dialect != "int":
        raise DialectError
    code = lower(document, WORD_SIZE)
    if level != "O0":
        from wlp4.ir.pipeline import optimise

        optimise(code, _goal(level), after)
    return code


def compile_to_assembly(
    document: Document, level: str = DEFAULT_LEVEL, after: AfterPass | None = None
) -> list[Item]:
    """It imports the runtime. An item's `origin` is its source line, counted from 1."""
    return _translate(compile_to_ir(document, level, after), level).items


def compile_to_merl(
    document: Document, level: str = DEFAULT_LEVEL, after: AfterPass | None = None
) -> Module:
    """It imports the runtime. `write_merl` makes a file of it."""
    return assemble(compile_to_assembly(document, level, after))


def compile_program(
    document: Document,
    heap_size: int = DEFAULT_HEAP,
    level: str = DEFAULT_LEVEL,
    gc: bool = False,
    after: AfterPass | None = None,
) -> Program:
    """Linked with as much of the runtime as it uses. With `gc`, its allocator collects garbage."""
    if not 0 <= heap_size <= MAX_HEAP:
        raise CompileError(f"the heap must be from 0 to {MAX_HEAP:,} bytes, not {heap_size:,}")
    code = compile_to_ir(document, level, after)
    assembly = _translate(code, level)
    # Assembling is slow and takes memory, so it is spared a program that cannot fit.
    _require_room(WORD_SIZE * sum(isinstance(i, (Instruction, Word)) for i in assembly.items))
    compiled = assemble(assembly.items)
    imported = {symbol.name for symbol in compiled.imports}
    uses_heap = "init" in imported
    modules = [compiled]
    if imported:  # the allocator needs `print` too
        modules.append(print_module())
    if uses_heap:
        modules.append(gc_module(heap_size) if gc else alloc_module(heap_size))
    linked = link(modules)
    _require_room(linked.size)
    return Program(
        words=linked.words,
        takes_array=code.takes_array,
        heap_size=heap_size if uses_heap else 0,
        lines=[item.origin for item in compiled.items if item and item.origin],
        routines=list(_routines(assembly, linked)),
        constants={
            register: linked.labels[value] if isinstance(value, str) else value
            for register, value in assembly.constants.items()
        },
    )


def _require_room(size: int) -> None:
    if size > MAX_HEAP:
        raise CompileError(
            f"the program is too large for the machine: its code takes {size:,} bytes, and "
            f"the 16 MiB of memory have room for {MAX_HEAP:,} beside the stack"
        )


def _goal(level: str) -> ir.Goal:
    return ir.Goal.SIZE if level == "Os" else ir.Goal.SPEED


def _translate(code: ir.Module, level: str) -> Assembly:
    if level == "O0":
        return select_instructions(code)
    from wlp4.backend.optimising.generate import generate

    return generate(code, _goal(level))


def _routines(assembly: Assembly, linked: Module) -> Iterator[Routine]:
    starts = [(linked.labels[procedure_label(name)], name, False) for name in assembly.variables]
    starts += sorted((address, name, True) for name, address in linked.exports)
    for (start, name, is_runtime), (end, _, _) in pairwise([*starts, (linked.size, "", True)]):
        yield Routine(name, start, end, is_runtime, () if is_runtime else assembly.variables[name])
