"""The `wlp4 grammar` commands that write a grammar file: transform, convert, cfgrl and slr."""

from collections.abc import Iterator
from itertools import islice

from wlp4.cli.arguments import add_output
from wlp4.cli.grammar_io import grammar_parser, load, write_text
from wlp4.cli.sources import save
from wlp4.cli.status import COURSE_PREFIX, CommandError, Status, invalid
from wlp4.cli.terminal import counted, say
from wlp4.formal.grammar_files import writing
from wlp4.formal.grammar_files.contents import GrammarFile
from wlp4.formal.grammars.factoring import left_factor
from wlp4.formal.grammars.left_recursion import remove_left_recursion
from wlp4.formal.grammars.useless import remove_useless
from wlp4.formal.limits import TooManyStatesError
from wlp4.formal.lr.conflicts import describe, explain
from wlp4.formal.lr.construction import construct
from wlp4.formal.lr.machine import METHODS, Method, is_augmented
from wlp4.formal.lr.table import Table

_TRANSFORMS = {
    "useless": (remove_useless, "remove the symbols that no derivation can use"),
    "left-recursion": (remove_left_recursion, "remove left recursion"),
    "left-factor": (left_factor, "factor out the beginnings that alternatives share"),
}
_PLAIN_FORMS = ("textbook", "sectioned", "counted")
_TABLE_FORMS = ("lr1", "slr1")
_CONFLICTS_SHOWN = 5


def transform(argv: list[str]) -> None:
    parser = grammar_parser(
        "transform",
        "Rewrite a grammar, keeping its language. The steps are taken in the order\n"
        "below; with none given, all three.",
        "expressions.cfg --left-recursion",
        "expressions.cfg | wlp4 grammar report",
    )
    for name, (_, about) in _TRANSFORMS.items():
        parser.add_argument(f"--{name}", dest=name, action="store_true", help=about)
    parser.add_argument("--to", choices=_PLAIN_FORMS, help="the default is the file's own form")
    add_output(parser)
    arguments = parser.parse_intermixed_args(argv)
    file = load(arguments.file).file
    grammar = file.grammar
    for name in [name for name in _TRANSFORMS if getattr(arguments, name)] or _TRANSFORMS:
        grammar = _TRANSFORMS[name][0](grammar)
    _write(GrammarFile(file.form, grammar, (), ()), arguments.to or file.form, arguments.out)


def convert(argv: list[str]) -> None:
    parser = grammar_parser(
        "convert",
        "Write a grammar file in another form, with as much of it as that form can hold.",
        "expressions.cfg --to sectioned",
        "old.lr1 --to slr1 -o new.slr1",
    )
    parser.add_argument("--to", choices=(*_PLAIN_FORMS, "cfg-r", *_TABLE_FORMS), required=True)
    about = "build this table for lr1 or slr1; the default is the file's own table, or else slr1"
    parser.add_argument("--method", choices=METHODS, help=about)
    add_output(parser)
    arguments = parser.parse_intermixed_args(argv)
    if arguments.method and arguments.to not in _TABLE_FORMS:
        parser.error("--method goes only with --to lr1 or --to slr1")
    _write(load(arguments.file).file, arguments.to, arguments.out, arguments.method)


def cfgrl(argv: list[str]) -> None:
    about = "Turn a .cfg-r file into a counted .cfg file, as cs241.cfgrl does."
    path = grammar_parser("cfgrl", about, "< answer.cfg-r").parse_intermixed_args(argv).file
    source, file = load(path, COURSE_PREFIX)
    if not file.derivations:
        raise invalid(f"{source.name} has no derivation")
    write_text([_text(file, "counted")])


def slr(argv: list[str]) -> None:
    about = (
        "Write an augmented grammar with its SLR(1) table, as cs241.slr does:\n"
        "a counted file as .lr1, and any other as .slr1."
    )
    path = grammar_parser("slr", about, "< augmented.cfg").parse_intermixed_args(argv).file
    file = load(path, COURSE_PREFIX).file
    try:
        if not is_augmented(file.grammar):
            raise writing.UnwritableError(
                "the grammar is not augmented: its first rule must be like `start BOF expr EOF`,"
                " and no other may have the start symbol"
            )
        write_text([_text(file, "lr1" if file.form == "counted" else "slr1", "slr1")])
    except (writing.UnwritableError, TooManyStatesError) as error:
        raise invalid(str(error)) from None


def _write(file: GrammarFile, form: str, path: str, method: Method | None = None) -> None:
    try:
        text = _text(file, form, method)
    except writing.UnwritableError as error:
        raise CommandError(str(error), Status.INVALID_INPUT) from None
    if lost := list(_lost_parts(file, form)):
        say(f"wlp4: warning: the {form} form leaves out the {' and the '.join(lost)}")
    save(path, text.encode(errors="backslashreplace"))


def _text(file: GrammarFile, form: str, method: Method | None = None) -> str:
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
            raise writing.UnwritableError(f"a .cfg-r file needs one derivation, not {len(trees)}")
        case "cfg-r":
            return writing.write_cfg_r(grammar, trees[0])
        case "lr1":
            return writing.write_lr1(grammar, _table(file, method), symbols)
    return writing.write_slr1(_table(file, method), symbols)


def _table(file: GrammarFile, method: Method | None) -> Table:
    if file.table and method is None:
        return file.table
    built = construct(file.grammar, method or "slr1", augment=not is_augmented(file.grammar))
    if built.conflicts:
        for explanation in islice(explain(built), _CONFLICTS_SHOWN):
            for line in describe(built.machine, explanation):
                say(line)
        name, conflicts = METHODS[built.machine.method], counted(len(built.conflicts), "conflict")
        raise writing.UnwritableError(f"the grammar is not {name}: its table has {conflicts}")
    return built.table


def _lost_parts(file: GrammarFile, form: str) -> Iterator[str]:
    has_table = form in _TABLE_FORMS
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
