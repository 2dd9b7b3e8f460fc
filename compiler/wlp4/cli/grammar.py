"""`wlp4 grammar`: finds the subcommand."""

import sys

from wlp4.cli import grammar_analysis, grammar_drawing, grammar_parsing, grammar_rewriting
from wlp4.cli.status import CommandError, Status
from wlp4.formal.grammars.useless import TransformError
from wlp4.formal.limits import TooManyStatesError
from wlp4.text.diagnostics import quoted

_COMMANDS = {
    "report": (grammar_analysis.report, "say which classes a grammar is in, and why not others"),
    "sets": (grammar_analysis.sets, "write nullable, FIRST and FOLLOW"),
    "table": (grammar_analysis.table, "write an LL(1), LR(0), SLR(1), LALR(1) or LR(1) table"),
    "parse": (grammar_parsing.parse, "parse an input, with a trace, a derivation or a tree"),
    "transform": (grammar_rewriting.transform, "remove useless symbols or left recursion; factor"),
    "convert": (grammar_rewriting.convert, "write a grammar file in another form"),
    "draw": (grammar_drawing.draw, "draw item sets or a parse tree, a WLP4 program's too"),
    "check": (grammar_analysis.check, "check a grammar and derivations, as cs241.cfgcheck does"),
    "cfgrl": (grammar_rewriting.cfgrl, "turn a .cfg-r file into a .cfg, as cs241.cfgrl does"),
    "slr": (grammar_rewriting.slr, "write a grammar with its SLR(1) table, as cs241.slr does"),
}


def grammar_command(argv: list[str]) -> Status:
    if not argv:
        print(_help(), file=sys.stderr)
        return Status.BAD_USAGE
    name, *rest = argv
    if name in ("-h", "--help", "help"):
        print(_help())
        return Status.DONE
    if name not in _COMMANDS:
        names = ", ".join(_COMMANDS)
        raise CommandError(f"`grammar` has no command {quoted(name)}; its commands are {names}")
    try:
        _COMMANDS[name][0](rest)
    except (TooManyStatesError, TransformError) as error:
        raise CommandError(str(error), Status.INVALID_INPUT) from None
    return Status.DONE


def _help() -> str:
    commands = "".join(f"  {name:<11}{summary}\n" for name, (_, summary) in _COMMANDS.items())
    return (
        "usage: wlp4 grammar COMMAND [FILE] [ARGUMENT ...]\n\n"
        "Tools for grammars: .cfg, .cfg-r, .lr1, .slr1, or rules such as `E -> E + T | T`.\n\n"
        f"commands, each with its own --help:\n{commands}\n"
        "example:\n"
        "  wlp4 grammar report expressions.cfg"
    )
