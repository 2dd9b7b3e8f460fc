"""The `wlp4` command: finds the subcommand, and turns whatever ends it into an exit status."""

import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from wlp4 import __version__
from wlp4.cli.status import CommandError, Status
from wlp4.cli.terminal import say

# Command `x` is a function `x_command`, from its arguments to a Status, in the module named
# here. Only the module of the command that was asked for is imported.
COMMANDS = {
    "check": ("check", "report the errors in programs"),
    "run": ("run", "compile a program and run it in the MIPS emulator"),
    "build": ("build", "compile a program to MIPS machine code, assembly or MERL"),
    "fmt": ("fmt", "lay programs out in one style"),
    "scan": ("stages", "write a program's tokens, as wlp4scan does"),
    "parse": ("stages", "write its parse tree, as wlp4parse does"),
    "type": ("stages", "write its typed tree, as wlp4type does"),
    "asm": ("objects", "assemble to machine code or MERL"),
    "link": ("objects", "link MERL files"),
    "merl": ("objects", "relocate a MERL file to an address"),
    "disasm": ("objects", "turn machine code or MERL back into assembly"),
    "emu": ("emu", "run machine code as the course's emulators do"),
    "dfa": ("dfa", "run, build, minimise and compare automata"),
    "grammar": ("grammar", "analyse grammars, build their tables and parse with them"),
    "runtime": ("runtime", "write print.merl, alloc.merl and gc.merl"),
    "shims": ("shims", "write launchers under the names of the course's tools"),
}


def main(argv: Sequence[str] | None = None) -> int:
    _prepare_streams()
    if argv is None:
        # The process is ours and short: looking for cycles, above all at exit, is time lost.
        gc.disable()
        atexit.register(gc.freeze)
    try:
        status = _run_command(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except OSError as error:
        return _output_failed(error)
    except Exception as error:
        say(f"wlp4: internal error, not caused by your program; please report it: {error!r}")
        return Status.INTERNAL_ERROR
    return status


def _run_command(argv: list[str]) -> int:
    name = argv[0] if argv else None
    if name in ("-h", "--help", "help"):
        print(_help())
        return Status.DONE
    if name == "--version":
        print(f"wlp4 {__version__}")
        return Status.DONE
    if name is None:
        print(_help(), file=sys.stderr)
        return Status.BAD_USAGE
    try:
        if name not in COMMANDS:
            raise CommandError(_no_such_command(name))
        module = import_module(f"wlp4.cli.{COMMANDS[name][0]}")
        return int(getattr(module, f"{name}_command")(argv[1:]))
    except CommandError as error:
        error.report()
        return error.status
    except SystemExit as stop:  # From argparse, after --help or bad usage.
        return int(stop.code or 0)


def _help() -> str:
    commands = "".join(f"  {name:<9}{summary}\n" for name, (_, summary) in COMMANDS.items())
    return (
        "usage: wlp4 COMMAND [ARGUMENT ...]\n\n"
        "Tools for WLP4, the language of CS 241.\n\n"
        f"commands:\n{commands}\n"
        "options:\n"
        "  -h, --help  show this help; each command has its own\n"
        "  --version   show the version\n\n"
        "example:\n"
        "  wlp4 run gcd.wlp4 84 36"
    )


def _no_such_command(name: str) -> str:
    if name.endswith(".wlp4"):
        return f"a command must come first, as in `wlp4 run {name}`"
    return f"there is no command `{name}`; the commands are {', '.join(COMMANDS)}"


def _prepare_streams() -> None:
    """Make all three streams exist, and make it safe to print any character."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: PTH123, SIM115
        elif mode == "w" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _output_failed(error: OSError) -> Status:
    # Windows reports a closed pipe as an invalid argument.
    closed = isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL
    if not closed:
        say(f"wlp4: input or output failed: {error.strerror or error}")
    # Python flushes both streams as it exits, and would complain of the same failure again.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(nowhere, stream.fileno())
    return Status.CLOSED_PIPE if closed else Status.BAD_USAGE
