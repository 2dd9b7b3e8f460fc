"""No damage to a file of any kind gives an internal error, a hang or a raw control character.

WLP4_FUZZ_ROUNDS sets how many damaged files of each kind are tried.
"""

import _thread
import os
import random
import re
import threading
from pathlib import Path

import pytest

from tests.formal.automata.test_files import FORMS
from tests.formal.grammar_files import samples

ROUNDS = int(os.environ.get("WLP4_FUZZ_ROUNDS", "60"))
HANG_SECONDS = 30
CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")
PIECES = [
    *"\x1b\x07\x7f\x9b\0\x0c\x85\u2028\u202e\ufeff\r\n\t ²٣é😀ε!#$%'\"(),-.:;?[\\]{|}*+",
    *["\x1b[2J", "0", "1", "-1", "0x", "65536", "4294967296", "0xffffffff", "9" * 5000],
    *[".EMPTY", ".ACCEPT", ".INPUT", ".END", "->", "%left", "%prec", "\\x1b", "\\xff", "BOF"],
]

PROGRAM = (
    b"int f(int* p) { return *p; }\n"
    b"int wain(int a, int b) { if (a < b) { println(f(&a)); } else {} return a % 2; }\n"
)
ASSEMBLY = (
    b".import print\n.export top\ntop: lis $4 ; why\n.word end\nlw $3, -4($30)\n"
    b"beq $1, $2, end\nmult $1, $2\nmflo $3\nend: jr $31\n.word print\n.word 0xff\n"
)
RULES = "# tokens\nID [a-z]\\w*\nNUM 0|[1-9][0-9]{0,2}\n?SPACE [ \\t]+\n"
REGEXES = ["(a|b)*ab{1,2}", "[^a-c\\]]+\\x41?(?:ε|\\d.)"]

# A command reads the damaged file as `f`; as TEXT, it is an argument; otherwise it is stdin.
STAGE_COMMANDS = ["parse f", "type f", "build f -O0 --emit asm"]
RUN = "--max-steps 500"
DFA_COMMANDS = ["munch {} -i ab1", "minimise {}", "dot {}", "equal {} -e a"]
FORM_OPTIONS = [f"--to {form}" for form in FORMS]
COMMANDS = {
    "assembly": [
        *["asm f -o out", "asm f --merl -o out", "check f.asm", "check f.asm --fix"],
        *["fmt f.asm", f"run f.asm 1 2 {RUN}"],
    ],
    "merl": ["disasm f", "link f f -o out", "link f -o out", "merl 64 f -o out", f"run f {RUN}"],
    "tokens": STAGE_COMMANDS,
    "trees": STAGE_COMMANDS,
    "answers": ["emu twoints return.asm", "emu array return.asm"],
    "regex": [f"dfa {each.format('--regex=TEXT')}" for each in [*DFA_COMMANDS, "nfa {}"]],
    "rules": [f"dfa {each.format('--rules f')}" for each in [*DFA_COMMANDS, "dot --nfa {}"]],
    "dfa": [
        *(f"dfa {each.format('f')}" for each in [*DFA_COMMANDS, "run {}", "munch {} --kinds"]),
        *(f"dfa convert f {option}" for option in FORM_OPTIONS),
    ],
    "grammar": [
        *(f"grammar {name} f" for name in ["report", "sets", "table", "check", "cfgrl", "slr"]),
        *["grammar parse f", "grammar parse f --method ll1", "grammar parse f --show tree"],
        *["grammar draw f", "grammar draw f --derivation", "grammar report f --format json"],
        "grammar transform f --useless --left-recursion --left-factor",
        *(f"grammar convert f --to {form}" for form in ["textbook", "cfg-r", "lr1", "slr1"]),
    ],
}


@pytest.mark.parametrize("kind", COMMANDS)
def test_damaged_input_gets_an_answer(wlp4, kind):
    rng = random.Random(kind)
    originals = sound_files(wlp4, kind)
    Path("return.asm").write_bytes(b"jr $31\n")
    faults, statuses = {}, set()
    for _ in range(ROUNDS * (3 if kind == "grammar" else 1)):
        data = rng.choice(originals)
        for _ in range(rng.choice([0, 1, 1, 1, 2, 4])):
            data = damaged_words(rng, data) if kind == "merl" else damaged_text(rng, data)
        command = rng.choice(COMMANDS[kind])
        status, shown = answer(wlp4, command, data)
        statuses.add(status)
        if status not in range(5):
            faults.setdefault((command, status, shown[-150:]), data[:300])
        elif CONTROL.search(shown):
            faults.setdefault((command, "a control character"), data[:300])
    assert not faults, "\n".join(map(repr, faults.items()))
    assert {0, 1} <= statuses


def sound_files(wlp4, kind):
    def made(command, data):
        result = wlp4(command, stdin=data)
        assert result.status == 0, result.stderr
        return result.stdout

    match kind:
        case "assembly":
            return [ASSEMBLY]
        case "merl":
            return [made("asm --merl", ASSEMBLY), made("asm --merl", b"a: jr $31\n.word a\n")]
        case "tokens":
            return [made("scan", PROGRAM)]
        case "trees":
            return [made("parse", PROGRAM), made("type", PROGRAM)]
    texts = {
        "answers": ["2\n-5\n0x10\n"],
        "regex": REGEXES,
        "rules": [RULES],
        "dfa": FORMS.values(),
        "grammar": samples.SAMPLES,
    }
    return [text.encode() for text in texts[kind]]


def answer(wlp4, command, data):
    """The status, and all that a terminal is sent. A hang is ended as Ctrl-C would end it."""
    for name in ("f", "f.asm"):
        Path(name).write_bytes(data)
    text = data.decode(errors="replace")
    arguments = [word.replace("TEXT", text) for word in command.split()]
    stdin = b"BOF x EOF\n" if command.startswith("grammar") else data
    watchdog = threading.Timer(HANG_SECONDS, _thread.interrupt_main)
    watchdog.start()
    try:
        result = wlp4(arguments, stdin=stdin, terminal=True)
    finally:
        watchdog.cancel()
    # What a MIPS program prints is its own affair.
    stdout = b"" if arguments[0] == "run" else result.stdout
    return result.status, stdout.decode(errors="replace") + result.stderr


def damaged_text(rng, data):
    piece = rng.choice(PIECES).encode()
    at = rng.randint(0, len(data))
    words = data.split() or [b"x"]
    word = rng.choice(words)
    lines = data.splitlines(keepends=True) or [b""]
    line = rng.randrange(len(lines))
    return rng.choice(
        [
            data[:at],
            data[:at] + piece + data[at:],
            data[:at] + rng.randbytes(1) + data[at + 1 :],
            data[:at] + data[at + rng.randint(1, 8) :],
            data.replace(word, piece, 1),
            data.replace(word, rng.choice(words), 1),
            # A name that is changed everywhere gets past the reader, to the code behind it.
            data.replace(word, piece),
            data.replace(word, word + piece),
            b"".join(lines[:line] + lines[line + 1 :]),
            b"".join([*lines[:line], rng.choice(lines), *lines[line:]]),
        ]
    )


def damaged_words(rng, data):
    at = 4 * rng.randint(0, len(data) // 4)
    value = rng.choice([0, 1, 5, 12, 0x11, 0x1B, 0x9B, at, len(data), 2**31, 2**32 - 1])
    word = rng.choice([value, value, rng.getrandbits(32)]).to_bytes(4)
    replaced = data[:at] + word + data[at + 4 :]
    return rng.choice([replaced] * 4 + [data[: at + rng.randrange(4)], data[:at] + data[at + 4 :]])
