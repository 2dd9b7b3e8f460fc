import pytest

from wlp4.emulator.machine import Machine
from wlp4.mips.merl import read_merl
from wlp4.mips.module import unpack_words
from wlp4.mips.source import assemble_source

PROGRAM = "int wain(int a, int b) { delete [] new int[a]; println(a * b); return 0; }"


def test_machine_code_is_ready_to_run(wlp4):
    machine = Machine(unpack_words(wlp4("build p.wlp4", PROGRAM).stdout))
    machine.pass_integers(6, 7)
    assert machine.run(10_000)
    assert machine.console.output == b"42\n"


def test_assembly_and_merl_are_one_module_that_imports_the_runtime(wlp4):
    assembled, _ = assemble_source(wlp4("build p.wlp4 --emit asm", PROGRAM).stdout.decode())
    merl = read_merl(wlp4("build --emit merl p.wlp4").stdout)
    assert list(merl.words) == list(assembled.words)
    assert {symbol.name for symbol in merl.imports} == {"print", "init", "new", "delete"}


def test_three_address_code(wlp4):
    assert wlp4("build - --emit ir", stdin=PROGRAM.encode()).stdout.startswith(b"procedure wain")


def test_a_file_gets_what_stdout_would(wlp4, tmp_path):
    assert wlp4("build p.wlp4 -o out", PROGRAM, terminal=True) == (0, b"", "")
    assert (tmp_path / "out").read_bytes() == wlp4("build p.wlp4").stdout


def test_errors_leave_the_old_output(wlp4, tmp_path):
    (tmp_path / "out").write_bytes(b"old")
    assert wlp4("build p.wlp4 -o out", "int").status == 1
    assert (tmp_path / "out").read_bytes() == b"old"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "mips output is binary"),
        ("--emit merl", "merl output is binary"),
        ("-o ./p.wlp4", "will not write over the program"),
        ("-o .", "cannot write .: it is a folder"),
        ("-o no/out", "cannot write no/out: no such file or directory"),
    ],
)
def test_refusals(wlp4, options, message):
    result = wlp4(f"build p.wlp4 {options}", PROGRAM, terminal=True)
    assert (result.status, result.stdout) == (2, b"")
    assert message in result.stderr
