"""Assembly that assembles, but cannot be what was meant."""

from collections.abc import Iterator

from wlp4.mips.assembly import Export, Instruction, Word
from wlp4.mips.editing.listing import Listing
from wlp4.mips.instructions import WORD_SIZE
from wlp4.text.diagnostics import Diagnostic, Span

WARNINGS: dict[str, str] = {
    "lis-without-word": "a `lis` that is not followed by a `.word`",
    "write-to-zero": "a result that goes to `$0`, and is lost",
    "unaligned-offset": "a `lw` or `sw` whose offset is not a multiple of 4",
    "runs-off-end": "a path that goes past the last instruction",
    "unsaved-return-address": "a `jalr` that overwrites a `$31` that is still needed",
}

_Finding = tuple[int, str, str]
"""A line, a code and a message."""


def find_warnings(listing: Listing, disabled: frozenset[str]) -> Iterator[Diagnostic]:
    flow = _Flow(listing)
    for findings in (_slips(listing), _running_off(flow), _unsaved_returns(flow)):
        for number, code, message in findings:
            if code not in disabled:
                tokens = listing.lines[number].tokens
                span = Span(tokens[0].span.start, tokens[-1].span.end)
                yield Diagnostic(code, message, listing.place(number, span), "warning")


def _slips(listing: Listing) -> Iterator[_Finding]:
    code = [listing.lines[number].item for number in listing.code]
    for index, (number, item) in enumerate(zip(listing.code, code, strict=True)):
        if not isinstance(item, Instruction):
            continue
        if item.name == "lis" and not (index + 1 < len(code) and isinstance(code[index + 1], Word)):
            message = "`lis` loads the next word and skips it: put a `.word` after it"
            yield number, "lis-without-word", message
        # `add $0, $0, $0` is the way to do nothing, `lis $0` to skip a word, and a load into `$0`
        # to drop a byte of input.
        if _written(item) == 0 and item.name not in ("lis", "lw") and item[:4] != ("add", 0, 0, 0):
            yield number, "write-to-zero", "`$0` is always 0, so this result is lost"
        if item.name == "lw" and item.t == 0 and (item.i or item.s in (0, 29, 30)):
            yield number, "write-to-zero", "`$0` is always 0, so the loaded word is lost"
        # `1($0)` is NULL, the way to fault on purpose.
        is_access = item.name in ("lw", "sw") and (item.i, item.s) != (1, 0)
        if is_access and isinstance(item.i, int) and item.i % WORD_SIZE:
            message = f"the offset {item.i} is not a multiple of 4: offsets count bytes, not words"
            yield number, "unaligned-offset", message


def _written(instruction: Instruction) -> int | None:
    if instruction.name == "lw":
        return instruction.t
    writes = instruction.name in ("add", "sub", "slt", "sltu", "mfhi", "mflo", "lis")
    return instruction.d if writes else None


class _Flow:
    """Where control can go, by the index of each word. It is lost at data and at broken lines."""

    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        items = (listing.lines[number].item for number in listing.code)
        self.code = [item if isinstance(item, Instruction) else None for item in items]
        taken = [line.item.name for line in listing.lines if isinstance(line.item, Export)]
        for index, instruction in enumerate(self.code):
            if instruction and instruction.name == "jalr":
                taken += self._label_loaded_before(index, instruction.s)
        addresses = (listing.address_of(name) for name in taken)
        self.entries = [0, *(address // WORD_SIZE for address in addresses if address is not None)]

    def at(self, index: int) -> Instruction | None:
        return self.code[index] if 0 <= index < len(self.code) else None

    def successors(self, index: int) -> list[int]:
        match self.at(index):
            case None | Instruction("jr"):
                return []
            case Instruction("lis"):
                return [index + 2]
            case Instruction("beq" | "bne" as name, _, s, t, i):
                offset = self.listing.branch_offset(self.listing.code[index], i)
                target = [] if offset is None else [index + 1 + offset]
                if s == t:
                    return target if name == "beq" else [index + 1]
                return [index + 1, *target]
        return [index + 1]

    def reach(self, starts: list[int], stops: frozenset[int] = frozenset()) -> set[int]:
        """The words that can run after `starts`, going no further than any of `stops`."""
        seen = set(starts)
        pending = list(seen)
        while pending:
            if (index := pending.pop()) not in stops:
                new = [each for each in self.successors(index) if each not in seen]
                seen.update(new)
                pending += new
        return seen

    def _label_loaded_before(self, index: int, register: int) -> list[str]:
        load = self.at(index - 2)
        if load and load.name == "lis" and load.d == register:
            word = self.listing.lines[self.listing.code[index - 1]].item
            if isinstance(word, Word) and isinstance(word.value, str):
                return [word.value]
        return []


def _running_off(flow: _Flow) -> Iterator[_Finding]:
    end = len(flow.code)
    last = [index for index in flow.reach(flow.entries) if end in flow.successors(index)]
    if last:
        message = "the program can run past its end from here: finish it with `jr $31`"
        yield flow.listing.code[max(last)], "runs-off-end", message


def _unsaved_returns(flow: _Flow) -> Iterator[_Finding]:
    """Calls reached before anything has read `$31`, in code that goes on to return through it."""
    code = [(index, each) for index, each in enumerate(flow.code) if each]
    calls = frozenset(index for index, each in code if each.name == "jalr")
    if not calls:
        return
    saves = frozenset(
        index
        for index, each in code
        if each.name != "jalr" and (each.s == 31 or (each.t == 31 and each.name != "lw"))
    )
    unsaved = calls & flow.reach(flow.entries, calls | saves)
    before: dict[int, list[int]] = {}
    for index, _ in code if unsaved else ():
        for successor in flow.successors(index):
            before.setdefault(successor, []).append(index)
    pending = [index for index, each in code if each.name == "jr" and each.s == 31]
    returning: set[int] = set()
    while pending:
        if (index := pending.pop()) not in returning:
            returning.add(index)
            pending += before.get(index, ())
    for index in sorted(unsaved & returning):
        message = "`jalr` overwrites `$31`, which is not saved: store it first, and load it after"
        yield flow.listing.code[index], "unsaved-return-address", message
