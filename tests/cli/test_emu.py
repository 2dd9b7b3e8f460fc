from pathlib import Path

import pytest

ADD = "add $3, $1, $2\njr $31\n"
ADD_CODE = bytes.fromhex("0022182003e00008")
ECHO = """add $3, $1, $2\nlis $4\n.word 0xffff0004
next: lw $5, 0($4)\nslt $6, $5, $0\nbne $6, $0, end\nsw $5, 8($4)\nbeq $0, $0, next\nend: jr $31"""


def test_prompts_and_dump(wlp4):
    Path("p.mips").write_bytes(ADD_CODE)
    status, stdout, stderr = wlp4("emu twoints p.mips", stdin=b"0xa\n-11")
    lines = stderr.split("\n")
    assert (status, stdout, len(stderr)) == (0, b"", 708)
    assert lines[:3] == [
        "Enter value for register 1: Enter value for register 2: Running MIPS program.",
        "MIPS program completed normally.",
        "$01 = 0x0000000a   $02 = 0xfffffff5   $03 = 0xffffffff   $04 = 0x00000000   ",
    ]
    assert lines[-2:] == ["$29 = 0x00000000   $30 = 0x01000000   $31 = 0x8123456c   ", ""]


def test_the_array_follows_the_whole_file(wlp4):
    Path("p.merl").write_bytes(bytes.fromhex("100000020000001400000014") + ADD_CODE)
    stderr = wlp4("emu array p.merl 0x100", stdin=b"1\n7\n").stderr
    assert stderr.startswith("Enter length of array: Enter array element 0: Running")
    assert f"$01 = {0x100 + 20 + 16:#010x}   $02 = 0x00000001" in stderr


def test_assembly_is_relocated(wlp4):
    Path("p.asm").write_text("lis $3\n.word end\nend: jr $31")
    assert "$03 = 0x00000048" in wlp4("emu stdin p.asm 64").stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_rest_of_the_input_is_the_programs(wlp4, encoding, mark, end):
    Path("p.asm").write_text(ECHO)
    answers = f"{mark}3{end}{end} 4 {end}".encode(encoding)
    _, stdout, stderr = wlp4("emu twoints p.asm", stdin=answers + b"\xffrest\r\n")
    assert stdout == b"\xffrest\r\n"
    assert "$03 = 0x00000007" in stderr


@pytest.mark.parametrize(
    ("emulator", "stdin", "cause"),
    [
        ("twoints", b"1\n", "ended before the value for register 2"),
        ("twoints", b"1 2\n", "line of its own"),
        ("twoints", b"2147483648\n", "to 2147483647"),
        ("twoints", b"9" * 5000, "longer than"),
        ("array", b"-1\n", "length must be from 0"),
        ("array", b"1\nx\n", "array element 0 must be one integer"),
    ],
    ids=range(6),
)
def test_bad_answers(wlp4, emulator, stdin, cause):
    Path("p.asm").write_text(ADD)
    status, _, stderr = wlp4(f"emu {emulator} p.asm", stdin=stdin)
    assert status == 1
    assert "ERROR" in stderr
    assert cause in stderr


@pytest.mark.parametrize(("text", "status"), [("ERROR: lw $1, 1($0)", 3), ("beq $0, $0, -1", 4)])
def test_a_stop_takes_one_line_before_the_dump(wlp4, text, status):
    Path("p.asm").write_text(text)
    result = wlp4("emu stdin p.asm --max-steps 9")
    lines = result.stderr.splitlines()
    assert (result.status, len(lines), lines[1]) == (status, 11, "MIPS emulator internal error.")
    assert lines[2].startswith("p.asm:1: ")
    assert "ERROR" not in result.stderr
