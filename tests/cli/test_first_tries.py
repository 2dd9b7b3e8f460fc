"""What a new user gets wrong, and what they are told."""

import pytest

PROGRAM = "int wain(int a, int b) { return a; }\n"


@pytest.mark.parametrize(
    ("command", "status", "advice"),
    [
        ("chek p.wlp4", 2, "did you mean `wlp4 check`?"),
        ("grammar prase", 2, "did you mean `wlp4 grammar parse`?"),
        ("p.asm", 2, "as in `wlp4 run p.asm`"),
        ("grammar g.cfg", 2, "as in `wlp4 grammar report g.cfg`"),
        ("asm p.wlp4", 1, "ERROR: p.wlp4 is WLP4, not assembly"),
        ("merl p.merl 0", 2, "`p.merl` is not an address"),
        ("grammar parse g.cfg ab", 1, "`ab` is read as one symbol"),
        ("grammar draw g.cfg -o g.cfg", 2, "will not write over the input"),
        ("dfa dot --rules r.txt -o r.txt", 2, "will not write over the input"),
        ("scan p.wlp4 -o p.wlp4", 2, "will not write over the input"),
        ("run p.s", 1, "a comment starts with `;`"),
    ],
)
def test_advice(wlp4, tmp_path, command, status, advice):
    for name, text in {"g.cfg": "S -> a b", "r.txt": "A a", "p.s": "# end\njr $31"}.items():
        (tmp_path / name).write_text(text)
    result = wlp4(command, PROGRAM)
    assert result.status == status
    assert advice in result.stderr


def test_a_report_points_out_symbols_written_without_spaces(wlp4):
    report = wlp4("grammar report", stdin=b"S -> aSb | SS | PLUS | id").stdout
    assert b"since only spaces part symbols: aSb SS\n" in report


@pytest.mark.parametrize("stage", ["scan", "parse", "type"])
def test_a_stage_can_be_saved_without_the_shell(wlp4, tmp_path, stage):
    assert wlp4(f"{stage} p.wlp4 -o out", PROGRAM).stdout == b""
    assert (tmp_path / "out").read_bytes() == wlp4(f"{stage} p.wlp4").stdout != b""
