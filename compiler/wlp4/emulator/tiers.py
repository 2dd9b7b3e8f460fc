"""Choosing between the interpreter and translated code.

Costs are counted in interpreted steps. Translation may take a fixed share of what the run so far
would have cost the interpreter alone, so no program is much slower for it, however large or flat.
"""

from collections import Counter
from importlib.util import find_spec
from typing import TYPE_CHECKING

from wlp4.emulator.interpreter import interpret
from wlp4.mips.instructions import MEMORY_SIZE, WORD_SIZE, decode

if TYPE_CHECKING:
    from wlp4.emulator.machine import Machine
    from wlp4.emulator.wasm.engine import Engine

# Short enough that output and Ctrl-C seem instant, long enough that pausing costs nothing.
_INTERPRETED_SLICE = 20_000
_TRANSLATED_SLICE = 10_000_000

_SHARE = 0.4
_PROCESS_START_COST = 300_000
_ENGINE_START_COST = 220_000
_MODULE_COST = 10_000
_WORD_COST = 200
_ENTRY_COST = 120

_HOT = 2
"""A word is translated once it has run so many times, if there is enough in hand for it."""
_WORTH_COVERING = 0.8
_MOST_WORDS = 50_000
_MOST_REWRITES = 2
_MOST_FORCED = 20
_FUTILE_ENTRIES = 20


class Tiers:
    """Places here are indexes of words. `mode` is "hot", "always" or "never"."""

    def __init__(self, machine: "Machine", mode: str) -> None:
        self.machine = machine
        self.mode = mode
        self.translated_steps = 0
        self.engine: Engine | None = None
        self.engine_failed = False
        self.entries: dict[int, int] = {}
        self.chosen: set[int] = set()
        self.code: list[tuple[int, bytes]] = []
        """The words that the translation was made from."""
        self.rewrites: Counter[int] = Counter()
        self.varying: set[int] = set()
        """Registers that were taken for constants, and proved not to be."""
        self.has_watched = False
        """Looking for watches slows every store, so it begins only with the first of them."""
        self.known = (0, 0, 0)
        """How many words, jump targets and unusual accesses the translation was made with."""
        self.translations = 0
        self.spent = 0
        self.wasted = 0
        """The cost of all but translated steps since the last translation."""
        self.next_look = 0
        self.shortfall = 0
        """How much more entering translated code has lately cost than it has saved."""

    @property
    def is_missing(self) -> bool:
        try:
            return self.engine_failed or find_spec("wasmtime") is None
        except (ImportError, ValueError):
            return True

    def run_slice(self, most: int) -> None:
        """Execute at most `most` steps, for a few milliseconds at the longest."""
        machine = self.machine
        stop, patience = machine.steps + most, self.wasted + _INTERPRETED_SLICE
        translated_stop = min(stop, machine.steps + _TRANSLATED_SLICE)
        while machine.steps < translated_stop and self.wasted < patience and not machine.halted:
            if machine.code_may_have_changed:
                self.check_code()
            if self.mode == "always" or (self.mode == "hot" and self.wasted >= self.next_look):
                patience -= self.wasted
                self.consider_translating()
                patience += self.wasted
            is_futile = self.mode == "hot" and self.shortfall > _FUTILE_ENTRIES * _ENTRY_COST
            if not is_futile and not self.enter(stop):
                return
            if machine.steps < stop:
                self.interpret(min(stop - machine.steps, _INTERPRETED_SLICE), is_futile)

    def interpret(self, steps: int, is_futile: bool) -> None:
        before = self.machine.steps
        try:
            interpret(self.machine, steps, () if is_futile else self.entries)
        finally:
            self.wasted += self.machine.steps - before + (_ENTRY_COST // 10 if self.entries else 0)
            self.shortfall *= not is_futile

    def enter(self, stop: int) -> bool:
        """Run translated code, if there is any here. Says whether the slice should go on."""
        machine, engine = self.machine, self.engine
        fuel = min(stop - machine.steps, _TRANSLATED_SLICE)
        if not (engine and engine.translation and machine.pc / WORD_SIZE in self.entries):
            return True
        if fuel < engine.translation.least_fuel:
            return True
        given = engine.translation.given
        changed = {r for r, value in given.constants.items() if machine.registers[r] != value}
        if changed or machine.stack_limit != given.stack_limit:
            self.varying |= changed
            self.drop_translation()
            return False
        traps = machine.traps
        if traps and (not given.has_breakpoints or (traps.watches and not given.has_watches)):
            entries = set(self.entries)
            self.drop_translation()
            self.translate(entries, forced=self.mode == "always")
            return False
        done = engine.run(fuel)
        self.translated_steps += done
        self.wasted += _ENTRY_COST
        self.shortfall = max(self.shortfall + _ENTRY_COST - done, 0)
        # Out of fuel at an entry, the next slice can go on from here without the interpreter.
        return fuel - done >= engine.translation.least_fuel or done == 0

    def check_code(self) -> None:
        """Drop the translation if a word that it was made from has changed."""
        self.machine.code_may_have_changed = False
        memory = self.machine.memory
        changed = [
            start + offset
            for start, old in self.code
            if memory[start : start + len(old) // WORD_SIZE].tobytes() != old
            for offset, word in enumerate(memoryview(old).cast("I"))
            if memory[start + offset] != word
        ]
        if changed:
            self.rewrites.update(changed)
            self.drop_translation()

    def drop_translation(self) -> None:
        assert self.engine is not None
        self.engine.unload()
        self.entries, self.code, self.known = {}, [], (0, 0, 0)

    def consider_translating(self) -> None:
        machine, trace = self.machine, self.machine.trace
        if self.mode == "always":
            is_new = machine.pc // WORD_SIZE not in self.entries or self.known[2] < len(
                trace.unusual
            )
            if is_new and self.translations < _MOST_FORCED and machine.pc < MEMORY_SIZE:
                self.translate({machine.pc // WORD_SIZE, *self.entries}, forced=True)
            return
        self.next_look = self.wasted + _INTERPRETED_SLICE + 200 * len(trace.jumps)
        in_hand = _SHARE * (machine.steps + machine.undone_steps + _PROCESS_START_COST) - self.spent
        in_hand -= 0 if self.engine else _ENGINE_START_COST
        # Translating again must also be worth what has been lost for want of it.
        affordable = (min(in_hand, 2 * self.wasted) - _MODULE_COST) // _WORD_COST
        if affordable > len(self.chosen) and self.choose(min(int(affordable), _MOST_WORDS)):
            self.translate(set(), forced=False)

    def choose(self, most: int) -> bool:
        """Add the hottest words to those chosen, if that covers most of what is interpreted."""
        hot = [
            stretch
            for stretch in self.machine.trace.stretches()
            if stretch.times >= _HOT and stretch.start not in self.chosen
        ]
        room, covered, taken = most - len(self.chosen), 0, []
        for start, end, times in sorted(hot, key=lambda stretch: -stretch.times):
            if end - start <= room:
                taken.append(range(start, end))
                room -= end - start
                covered += times * (end - start)
        if covered < _WORTH_COVERING * sum(times * (end - start) for start, end, times in hot):
            return False
        self.chosen.update(*taken)
        return bool(self.chosen)

    def translate(self, entries: set[int], forced: bool) -> None:
        from wlp4.emulator.wasm.blocks import find_blocks, registers_of
        from wlp4.emulator.wasm.regions import make_regions
        from wlp4.emulator.wasm.steps import Assumptions
        from wlp4.emulator.wasm.translation import translate

        machine, trace = self.machine, self.machine.trace
        edges = [edge for edge in trace.edges() if edge[1] in self.chosen]
        for source, target in edges:
            jump = decode(machine.memory[source])
            is_call = jump and jump.name == "jalr" and _follows_lis(machine, source)
            if jump and jump.name in ("jr", "jalr") and not is_call:
                entries.add(target)
        known = (len(self.chosen), len(entries), len(trace.unusual))
        if (known == self.known and not forced) or not self.start_engine():
            return
        self.known = known
        self.translations += 1
        self.spent += _MODULE_COST + _WORD_COST * len(self.chosen)
        self.wasted = self.next_look = self.shortfall = 0

        def wanted(place: int) -> bool:
            return (forced or place in self.chosen) and self.rewrites[place] < _MOST_REWRITES

        seeds = entries | {target for _, target in edges}
        seeds |= {place for place in self.chosen if place - 1 not in self.chosen}
        blocks = find_blocks(machine.memory, seeds, wanted)
        if blocks and self.engine:
            machine.fence = max(machine.fence, WORD_SIZE * max(b.end for b in blocks.values()))
            read, written = registers_of(blocks.values())
            self.has_watched |= bool(machine.traps and machine.traps.watches)
            # A debugger goes back to before a register was set, and lets the user change it.
            steady = set() if machine.traps else read - written - self.varying
            given = Assumptions(
                {r: machine.registers[r] for r in steady},
                machine.stack_limit,
                machine.fence,
                trace.unusual,
                machine.counting,
                has_breakpoints=machine.traps is not None,
                has_watches=self.has_watched,
            )
            translation = translate(make_regions(blocks, entries), given)
            self.engine.load(translation)
            self.entries = translation.entries
            self.code = [
                (start, machine.memory[start:end].tobytes()) for start, end in translation.extents
            ]

    def start_engine(self) -> bool:
        if self.engine is None:
            try:
                from wlp4.emulator.wasm.engine import Engine

                self.engine = Engine(self.machine)
            except Exception:  # Not installed, no library for this system, or no address space.
                self.engine_failed, self.mode = True, "never"
            self.spent += _ENGINE_START_COST
        return self.engine is not None


def _follows_lis(machine: "Machine", place: int) -> bool:
    before = decode(machine.memory[place - 2]) if place >= 2 else None
    return before is not None and before.name == "lis"
