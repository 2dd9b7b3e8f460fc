"""`wlp4 build`."""

import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

from wlp4.backend.driver import compile_program, compile_to_assembly, compile_to_ir, compile_to_merl
from wlp4.cli.arguments import command_parser
from wlp4.cli.compiling import add_compiler_arguments, compile_source
from wlp4.cli.sources import STANDARD_STREAM, save
from wlp4.cli.stage_input import checked_program, stage_input
from wlp4.cli.status import CommandError, Status
from wlp4.cli.terminal import write_bytes
from wlp4.ir.printer import format_module
from wlp4.mips.assembly import format_assembly
from wlp4.mips.merl import write_merl
from wlp4.mips.module import pack_words
from wlp4.semantics.document import Document


def build_command(argv: list[str]) -> Status:
    parser = command_parser(
        "build", "Compile a WLP4 program.", "gcd.wlp4 -o gcd.mips", "gcd.wlp4 --emit asm"
    )
    add_compiler_arguments(parser, any_stage=True)
    parser.add_argument(
        "--emit",
        choices=["asm", "merl", "mips", "ir"],
        default="mips",
        help="assembly or MERL that imports the runtime, machine code that is linked and ready "
        "to run (the default), or the compiler's three-address code",
    )
    parser.add_argument(
        "-o", dest="out", default=STANDARD_STREAM, metavar="OUT", help="the default is stdout"
    )
    options = parser.parse_intermixed_args(argv)

    with stage_input(options.file) as given:
        source, document = checked_program(given)
        emit = partial(_emit, form=options.emit, heap_size=options.heap, level=options.level)
        result = compile_source(source, emit, document=document)
    if options.out != STANDARD_STREAM:
        _save(result, options.out, options.file)
    elif options.emit in ("merl", "mips") and sys.stdout.isatty():
        raise CommandError(
            f"{options.emit} output is binary: save it with `-o OUT`, or read it with `--emit asm`"
        )
    else:
        write_bytes(result)
    return Status.DONE


def _emit(document: Document, form: str, heap_size: int, level: str) -> bytes:
    match form:
        case "ir":
            return format_module(compile_to_ir(document, level)).encode()
        case "asm":
            return format_assembly(compile_to_assembly(document, level)).encode()
        case "merl":
            return write_merl(compile_to_merl(document, level))
        case _:
            return pack_words(compile_program(document, heap_size, level).words)


def _save(result: bytes, out: str, source_path: str) -> None:
    with suppress(OSError):
        if Path(out).samefile(source_path):
            raise CommandError(f"will not write over the program itself, {out}")
    save(out, result)
