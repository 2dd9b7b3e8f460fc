"""`check` and `fmt` on assembly."""

import pytest

LOST = "add $0, $1, $2\njr $31\n"


@pytest.fixture
def asm(tmp_path):
    return tmp_path / "p.asm"


def test_check_finds_errors_in_a_folder(wlp4, asm):
    asm.write_text("jr $31\nbeq $0, $0, nowhere\n")
    result = wlp4("check .")
    assert result.status == 1
    assert result.stdout.startswith(b"p.asm:2:13: error: ")


@pytest.mark.parametrize(
    ("option", "warns"),
    [("", True), ("--no-warn runs-off-end", True), ("--no-warn write-to-zero", False)],
)
def test_check_tells_assembly_by_content(wlp4, option, warns):
    result = wlp4(f"check - {option}", stdin=LOST.encode())
    assert (result.status, b"[write-to-zero]" in result.stdout) == (0, warns)


def test_no_warnings_at_all(wlp4):
    assert wlp4("check - --no-warn all", stdin=LOST.encode()) == (0, b"", "")


def test_an_unknown_warning_lists_those_of_both_languages(wlp4):
    result = wlp4("check - --no-warn unused")
    assert result.status == 2
    assert "unused-variable" in result.stderr
    assert "write-to-zero" in result.stderr


def test_check_fixes_real_mips(wlp4, asm):
    asm.write_text("move $3, $1\njr $ra\n")
    assert wlp4("check p.asm --fix").status == 0
    assert wlp4("run p.asm 5 6").stderr == "wain returned 5\n"


def test_fmt_keeps_line_endings(wlp4, asm):
    asm.write_bytes(b"add   $3,$1,$2\r\njr $31\r\n")
    assert wlp4("fmt p.asm --check").status == 1
    assert wlp4("fmt p.asm --indent 2").status == 0
    assert asm.read_bytes() == b"  add $3, $1, $2\r\n  jr $31\r\n"
    assert wlp4("fmt p.asm --indent 2 --check").status == 0


def test_fmt_leaves_a_broken_line(wlp4):
    result = wlp4("fmt - --indent 2", stdin=b"add  $3,,\njr   $31\n")
    assert (result.status, result.stdout) == (1, b"add  $3,,\n  jr $31\n")
