"""Run programs through g++, as a judge that we did not write.

A source is any C++ with a `wain`. It may use `println`, `putchar`, `getchar` and `NULL`.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

needs_gxx = pytest.mark.skipif(shutil.which("g++") is None, reason="g++ is not installed")


class Case(NamedTuple):
    source: str
    args: tuple[int, ...]
    """The two integers, or the elements of the array."""
    stdin: bytes = b""


class Result(NamedTuple):
    stdout: bytes
    returns: int


# The programs come before any header, whose macros could clash with their names.
_BEFORE = """
#define NULL nullptr
namespace programs {
void println(int);
void putchar(int);
int getchar();
"""

# Input and output are files opened as binary, so that no system translates line endings.
_AFTER = r"""
}
#undef NULL
#include <stdio.h>
#include <stdlib.h>
static FILE *input, *output;
void programs::println(int value) { fprintf(output, "%d\n", value); }
void programs::putchar(int value) { fputc(value & 255, output); }
int programs::getchar() { return fgetc(input); }
static int call(int (*wain)(int, int), int *args, int) { return wain(args[0], args[1]); }
static int call(int (*wain)(int *, int), int *args, int count) { return wain(args, count); }
int main(int argc, char **argv) {
    input = fopen("input", "rb");
    output = fopen("output", "wb");
    int count = argc - 2, *args = new int[count + 1];
    for (int i = 0; i < count; i++) args[i] = atoi(argv[i + 2]);
    switch (atoi(argv[1])) {
"""


def run_with_gxx(cases):
    """A Result for each Case. All are compiled at once, each source in a namespace of its own."""
    sources = dict.fromkeys(case.source for case in cases)
    numbers = {source: number for number, source in enumerate(sources)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "all.cc").write_text(_translation_unit(numbers), encoding="utf-8")
        _run(["g++", "-std=c++17", "-fwrapv", "-w", "all.cc", "-o", "all.exe"], folder)
        return [_run_case(case, numbers[case.source], folder) for case in cases]


def _translation_unit(numbers):
    programs = [f"namespace p{number} {{\n{source}\n}}\n" for source, number in numbers.items()]
    calls = [
        f'case {number}: printf("%d", call(programs::p{number}::wain, args, count)); break;\n'
        for number in numbers.values()
    ]
    return "".join([_BEFORE, *programs, _AFTER, *calls, "}}\n"])


def _run_case(case, number, folder):
    (folder / "input").write_bytes(case.stdin)
    returned = _run([folder / "all.exe", str(number), *map(str, case.args)], folder)
    return Result((folder / "output").read_bytes(), int(returned))


def _run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, f"{command} exited with {done.returncode}:\n{done.stderr[:4000]}"
    return done.stdout
