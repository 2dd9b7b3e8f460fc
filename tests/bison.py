"""GNU Bison, as a peer of the LR constructions."""

import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

LR_TYPES = {"lalr1": "lalr", "lr1": "canonical-lr"}


def has_bison():
    """Whether there is one that takes our options. macOS comes with 2.3, which does not."""
    if shutil.which("bison") is None:
        return False
    banner = subprocess.check_output(["bison", "--version"], timeout=60)
    return int(re.search(rb"(\d+)\.\d", banner)[1]) >= 3


def bison_source(grammar):
    names = {symbol: f"t{index}" for index, symbol in enumerate(grammar.terminals)}
    lines = [f"%token {' '.join(names.values())}"]
    names |= {symbol: f"n{index}" for index, symbol in enumerate(grammar.nonterminals)}
    for associativity, terminals in grammar.precedence:
        lines.append(f"%{associativity} {' '.join(names[symbol] for symbol in terminals)}")
    lines += [f"%start {names[grammar.start]}", "%%"]
    for left, right in grammar.rules:
        lines.append(f"{names[left]}: {' '.join(names[symbol] for symbol in right)};")
    return "\n".join(lines) + "\n"


def run_bison(grammar, method, folder, *options):
    Path(folder, "g.y").write_text(bison_source(grammar), encoding="ascii")
    command = ["bison", "-Wnone", f"-Dlr.type={LR_TYPES[method]}", *options, "g.y"]
    subprocess.run(command, cwd=folder, check=True, timeout=60)


def bison_counts(grammar, method, folder):
    """States, less the one that Bison enters by shifting the end marker, and cells in conflict."""
    options = ["-Dlr.keep-unreachable-state", "-Dlr.default-reduction=accepting", "--xml=g.xml"]
    run_bison(grammar, method, folder, *options)
    states = Path(folder, "g.xml").read_text(encoding="utf-8").split("<state number=")[1:]
    return len(states) - 1, sum(map(_conflicts, states))


def _conflicts(state):
    overruled = re.findall(r'<reduction symbol="([^"]+)" rule="\w+" enabled="false"', state)
    # A cell that nonassoc made an error lists a lone other reduction too, which is no conflict.
    errors = re.findall(r'<error symbol="([^"]+)"', state)
    return len(Counter(overruled) - Counter(errors))
