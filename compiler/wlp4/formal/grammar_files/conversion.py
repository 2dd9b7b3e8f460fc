"""A grammar file in another form, with as much of it as that form can hold."""

from collections.abc import Iterator

from wlp4.formal.grammar_files import writing
from wlp4.formal.grammar_files.contents import GrammarFile
from wlp4.formal.lr.construction import Construction, construct
from wlp4.formal.lr.machine import METHODS, Method, is_augmented
from wlp4.formal.lr.table import Table
from wlp4.formal.words import UnwritableError

PLAIN_FORMS = ("textbook", "sectioned", "counted")
TABLE_FORMS = ("lr1", "slr1")
FORMS = (*PLAIN_FORMS, "cfg-r", *TABLE_FORMS)


class ConflictError(UnwritableError):
    def __init__(self, built: Construction) -> None:
        count = len(built.conflicts)
        conflicts = f"{count:,} conflict{'s' * (count != 1)}"
        name = METHODS[built.machine.method]
        super().__init__(f"the grammar is not {name}: its table has {conflicts}")
        self.built = built


def converted(file: GrammarFile, form: str, method: Method | None = None) -> str:
    """A table is built by `method`, or else is the file's own, or else SLR(1).

    Raises `UnwritableError` or `TooLargeError`.
    """
    grammar = file.grammar
    trees = [derivation.tree for derivation in file.derivations]
    symbols = None if file.input is None else [word.text for word in file.input]
    match form:
        case "textbook":
            return writing.write_textbook(grammar)
        case "counted":
            return writing.write_counted(grammar, trees)
        case "sectioned" if file.commands is not None:
            return writing.write_actions(grammar, symbols or [], file.commands)
        case "sectioned":
            return writing.write_sectioned(grammar, trees)
        case "cfg-r" if len(trees) != 1:
            raise UnwritableError(f"a .cfg-r file needs one derivation, not {len(trees)}")
        case "cfg-r":
            return writing.write_cfg_r(grammar, trees[0])
        case "lr1":
            return writing.write_lr1(grammar, _table(file, method), symbols)
    return writing.write_slr1(_table(file, method), symbols)


def lost_parts(file: GrammarFile, form: str) -> Iterator[str]:
    has_table = form in TABLE_FORMS
    has_actions = form == "sectioned" and file.commands is not None
    parts = {
        "precedence": file.grammar.precedence and form != "textbook" and not has_table,
        "derivations": file.derivations and (form == "textbook" or has_table or has_actions),
        "table": file.table and not has_table,
        "input": file.input and not has_table and not has_actions,
        "actions": file.commands and not has_actions,
        "queries": file.queries,
    }
    return (part for part, is_lost in parts.items() if is_lost)


def _table(file: GrammarFile, method: Method | None) -> Table:
    if file.table and method is None:
        return file.table
    built = construct(file.grammar, method or "slr1", augment=not is_augmented(file.grammar))
    if built.conflicts:
        raise ConflictError(built)
    return built.table
