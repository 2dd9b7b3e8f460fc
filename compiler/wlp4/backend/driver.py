"""From a document without errors to a program that can run, one stage at a time.

    compile_to_ir(document) -> ir.Module          (print it with ir.printer.format_module)
    compile_to_assembly(document) -> Assembly     (.items, and .lines: each item's source line)
    compile_to_merl(document) -> mips.merl module (imports the runtime)
    compile_program(document, heap_size=DEFAULT_HEAP_SIZE) -> Program

Each raises CompileError (str(error) is the message) for a `long` program or one too large.
"""
