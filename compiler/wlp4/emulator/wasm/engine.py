"""Running translated code on wasmtime. Importing this takes longer than most programs run."""

import threading
from array import array
from typing import TYPE_CHECKING

import wasmtime

from wlp4.emulator.traps import Traps
from wlp4.emulator.wasm import layout
from wlp4.emulator.wasm.translation import FIRST_EXIT, Translation
from wlp4.mips.instructions import MEMORY_SIZE, REGISTER_COUNT, WORD_SIZE

if TYPE_CHECKING:
    from wlp4.emulator.machine import Machine

_EMPTY_PAGE = bytes(layout.PAGE_SIZE)


class Engine:
    """It moves the machine's memory into WebAssembly's, where both tiers then use it."""

    def __init__(self, machine: "Machine") -> None:
        self._machine = machine
        self._store = wasmtime.Store()
        # A system may forbid executable memory, as macOS's hardened runtime and SELinux can. That
        # must show here, where the caller can still fall back on the interpreter.
        wasmtime.Module(self._store.engine, '(module (func (export "run")))')
        pages = layout.SIZE // layout.PAGE_SIZE
        self._memory = wasmtime.Memory(
            self._store, wasmtime.MemoryType(wasmtime.Limits(pages, pages))
        )
        buffer = self._memory.get_buffer_ptr(self._store)
        buffer.owner = self._store  # type: ignore[attr-defined]  # No view may outlive the memory.
        self._bytes = memoryview(buffer).cast("B")
        self._words = self._bytes.cast("I")
        self._input = b""
        self._marked = Traps()
        self.translation: Translation | None = None

        old, new = machine.memory.cast("B"), self._bytes[layout.GUEST : layout.GUEST + MEMORY_SIZE]
        for start in range(0, MEMORY_SIZE, layout.PAGE_SIZE):
            page = bytes(old[start : start + layout.PAGE_SIZE])
            if page != _EMPTY_PAGE:
                new[start : start + layout.PAGE_SIZE] = page
        machine.memory = new.cast("I")

    def load(self, translation: Translation) -> None:
        """Compile it, in place of the one before."""
        self.unload()
        module = _compile(self._store.engine, translation.text)
        run = wasmtime.Instance(self._store, module, [self._memory]).exports(self._store)["run"]
        assert isinstance(run, wasmtime.Func)
        self._run = run
        self.translation = translation
        self._mark(translation, True)
        if self._machine.traps:
            self._mark_traps(translation, self._machine.traps)

    def unload(self) -> None:
        if self.translation:
            self.collect_counts()
            self._mark(self.translation, False)
            self.translation = None

    def run(self, steps: int) -> int:
        """Run from the machine's `pc`, which is an entry, for at most `steps`. Says how many."""
        machine, console, translation = self._machine, self._machine.console, self.translation
        assert translation is not None
        if console.input is not self._input:
            self._input = console.input
            self._bytes[layout.INPUT : layout.INPUT + len(self._input)] = self._input
        if machine.traps and machine.traps != self._marked:
            self._mark_traps(translation, machine.traps)
        state = [
            *machine.registers,
            *(machine.hi, machine.lo, machine.pc, machine.last_jump, steps, machine.lowest_stack),
            *(0, console.position, len(console.input), console.has_ended),
        ]
        self._words[: len(state)] = memoryview(array("I", state))

        how = self._run(self._store)

        machine.registers[:] = self._words[:REGISTER_COUNT].tolist()
        cells = self._words[REGISTER_COUNT : len(state)].tolist()
        machine.hi, machine.lo, machine.pc, machine.last_jump, fuel = cells[:5]
        machine.lowest_stack, written, console.position = cells[5:8]
        console.output += self._bytes[layout.OUTPUT : layout.OUTPUT + written]
        assert isinstance(how, int)
        if how >= FIRST_EXIT:
            place, undone, block = translation.exits[how - FIRST_EXIT]
            machine.pc = WORD_SIZE * place
            fuel += undone
            if machine.counting:
                machine.trace.arrivals.update({place: -1, block.end: 1})
        machine.steps += steps - fuel
        return steps - fuel

    def collect_counts(self) -> None:
        """Move the blocks' counts to the machine's trace."""
        if not (self.translation and self.translation.given.counting):
            return
        counters = self._bytes[layout.COUNTERS :].cast("Q")
        for number, block in enumerate(self.translation.numbered):
            self._machine.trace.arrivals.update(
                {block.start: counters[number], block.end: -counters[number]}
            )
            counters[number] = 0

    def _mark(self, translation: Translation, is_loaded: bool) -> None:
        for place, entry in translation.entries.items():
            self._words[layout.ENTRIES // WORD_SIZE + place] = entry if is_loaded else 0
        for start, end in translation.extents:
            marks = bytes([is_loaded]) * (end - start)
            self._bytes[layout.TRANSLATED + start : layout.TRANSLATED + end] = marks

    def _mark_traps(self, translation: Translation, traps: Traps) -> None:
        marks = bytes(
            not traps.breakpoints.isdisjoint(range(WORD_SIZE * start, WORD_SIZE * end, WORD_SIZE))
            for start, end, *_ in translation.numbered
        )
        self._bytes[layout.BREAKPOINTS : layout.BREAKPOINTS + len(marks)] = marks
        for address in traps.watches ^ self._marked.watches:
            if 0 <= address < MEMORY_SIZE:
                self._bytes[layout.WATCHES + address] = address in traps.watches
        self._marked = traps


def _compile(engine: wasmtime.Engine, text: str) -> wasmtime.Module:
    """On a thread of its own, so that Ctrl-C is heard while a large module compiles."""
    results: list[wasmtime.Module | Exception] = []

    def work() -> None:
        try:
            results.append(wasmtime.Module(engine, text))
        except Exception as error:
            results.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.02)  # On Windows, a wait with no timeout cannot be interrupted.
    if isinstance(results[0], Exception):
        raise results[0]
    return results[0]
