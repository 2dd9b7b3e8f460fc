"""Writes the three forms of `.dfa` file."""

from collections.abc import Iterator

from wlp4.formal.automata.dfa import Dfa
from wlp4.formal.automata.files import HEADERS, DfaFile, Form
from wlp4.formal.automata.spelling import as_ranges, escape
from wlp4.formal.words import EMPTY, UnwritableError, text_of, with_count
from wlp4.text.diagnostics import quoted


def write_dfa(file: DfaFile) -> str:
    """Raises `UnwritableError`."""
    used = {symbol for row in file.dfa.moves for symbol in row}
    symbols = used if file.form == "alphabet-free" else file.dfa.alphabet
    for symbol in sorted({*symbols, *(symbol for each in file.inputs for symbol in each)}):
        if not can_spell(file.form, symbol):
            raise UnwritableError(f"the {file.form} form cannot hold the symbol {quoted(symbol)}")
    for name in file.dfa.names:
        if not name.isprintable():
            raise UnwritableError(f"the state {quoted(name)} has a character that cannot be shown")
    return text_of(_counted(file) if file.form == "counted" else _sections(file))


def can_spell(form: Form, symbol: str) -> bool:
    if form == "alphabet-free":
        return len(symbol) == 1 and symbol.isascii()
    return symbol.isprintable() and symbol != " " and (form == "counted" or len(symbol) == 1)


def transition_lines(file: DfaFile, state: int) -> Iterator[str]:
    """As under `.TRANSITIONS`: a line for each state that this one leads to."""
    names = file.dfa.names
    spell = escape if file.form == "alphabet-free" else str
    symbols_to: dict[int, list[str]] = {}
    for symbol, target in sorted(file.dfa.moves[state].items()):
        symbols_to.setdefault(target, []).append(symbol)
    for target, symbols in symbols_to.items():
        yield " ".join([names[state], *map(spell, as_ranges(symbols)), names[target]])


def _counted(file: DfaFile) -> Iterator[str]:
    names, moves, accepting, alphabet = file.dfa
    yield from with_count(alphabet)
    yield from with_count(names)
    yield names[0]
    yield from with_count([names[state] for state in sorted(accepting)])
    yield from with_count(
        [
            f"{name} {symbol} {names[target]}"
            for name, row in zip(names, moves, strict=True)
            for symbol, target in sorted(row.items())
        ]
    )
    yield from map(" ".join, file.inputs)


def _sections(file: DfaFile) -> Iterator[str]:
    dfa = file.dfa
    if file.form == "sectioned":
        yield from (".ALPHABET", " ".join(as_ranges(dfa.alphabet)))
    yield ".STATES"
    yield from _marked_states(dfa)
    yield ".TRANSITIONS"
    for state in range(len(dfa.names)):
        yield from transition_lines(file, state)
    if file.form == "sectioned":
        yield ".INPUT"
    for text in map("".join, file.inputs):
        if file.form == "alphabet-free":
            yield from (".INPUT", "\\" * (text == ".INPUT") + escape(text))
        elif text == EMPTY:
            raise UnwritableError(f"the sectioned form cannot hold the input `{EMPTY}`")
        else:
            yield text or EMPTY


def _marked_states(dfa: Dfa) -> Iterator[str]:
    for state, name in enumerate(dfa.names):
        if name in HEADERS or (name[1:].endswith("!") and state not in dfa.accepting):
            raise UnwritableError(f"only the counted form can hold the state {quoted(name)}")
        yield name + "!" * (state in dfa.accepting)
