"""A whole binary file as assembly. Its first line names the command that gives the bytes back."""

from typing import NamedTuple

from wlp4.mips.disassembler import commented, disassemble
from wlp4.mips.merl import COOKIE, HEADER_SIZE, Entry, MerlError, read_merl, read_table, write_merl
from wlp4.mips.module import Module, unpack_words
from wlp4.mips.source import assemble_source
from wlp4.text.diagnostics import quoted

_HEADER_MEANINGS = ("MERL header: beq $0, $0, 2", "the length of the file", "the end of the code")


class Listing(NamedTuple):
    text: str
    note: str = ""
    """Why a file that starts like MERL is not listed for `wlp4 asm --merl`."""


def list_binary(data: bytes) -> Listing:
    """`data` is any whole number of words."""
    words = unpack_words(data)
    if words[:1] != [COOKIE]:
        return _listing("wlp4 asm", disassemble(Module(words)))
    try:
        module = read_merl(data)
    except MerlError as error:
        note = f"listed as plain machine code, since it is not MERL: {error}"
        return _listing("wlp4 asm", disassemble(Module(words)), note)

    table = read_table(data)
    listing = _listing("wlp4 asm --merl", _with_directives(module, table))
    again, _ = assemble_source(listing.text)
    if again is not None and write_merl(again) == data:
        return listing
    cause = (
        "in another order" if again and _same_module(again, module) else "or the code differently"
    )
    note = (
        f"`wlp4 asm --merl` would write the table {cause}, "
        "so the header and table are listed as words, for plain `wlp4 asm`"
    )
    return _listing("wlp4 asm", _word_for_word(words, module, table), note)


def _with_directives(module: Module, table: list[Entry]) -> list[str]:
    return [
        *(f".import {name}" for name in dict.fromkeys(name for name, _ in module.imports)),
        *(f".export {name}" for name, _ in module.exports),
        *disassemble(module, start=HEADER_SIZE),
        *(f"; {_described(entry)}" for entry in table),
    ]


def _word_for_word(words: list[int], module: Module, table: list[Entry]) -> list[str]:
    header = zip(words, _HEADER_MEANINGS, strict=False)
    lines = [commented(f".word {word:#x}", meaning) for word, meaning in header]
    lines += disassemble(module, start=HEADER_SIZE, imports=False)
    for entry in table:
        lines.append(commented(f".word {entry.code:#x}", _described(entry)))
        lines += (f"    .word {word:#x}" for word in entry.words[1:])
    return lines


def _same_module(one: Module, other: Module) -> bool:
    return write_merl(one) == write_merl(other)


def _described(entry: Entry) -> str:
    name = f" {quoted(entry.name, len(entry.name))}" if entry.name else ""
    return f"{entry.kind} {entry.address:06x}{name}"


def _listing(command: str, lines: list[str], note: str = "") -> Listing:
    heading = [f"; `{command}` turns this back into the same bytes."]
    if note:
        heading.append(f"; Note: {note}.")
    return Listing("\n".join([*heading, *lines, ""]), note)
