from pathlib import Path

import pytest

from tests.shared_data import corpus_bytes, corpus_expectations, needs_corpus

MESSY = "int wain(int a,int b){//é\r\nreturn a;}"
TIDY = "int wain(int a, int b) { //é\r\n  return a;\r\n}\r\n"
LONG = "long wain(long int, long int1) { return int - int1; } // long\n"
FILE = Path("p.wlp4")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_in_place_and_only_once(wlp4, encoding):
    assert wlp4("fmt .", MESSY.encode(encoding)).status == 0
    assert FILE.read_bytes() == TIDY.encode(encoding)
    inode = FILE.stat().st_ino
    assert wlp4("fmt p.wlp4") == (0, b"", "")
    assert FILE.stat().st_ino == inode


def test_check(wlp4):
    assert wlp4("fmt --check p.wlp4", MESSY) == (1, b"", "p.wlp4:1: would be formatted\n")
    assert FILE.read_bytes() == MESSY.encode()


def test_standard_streams(wlp4):
    result = wlp4("fmt - --indent tab", stdin=MESSY.encode())
    assert result == (0, TIDY.replace("  ", "\t").encode(), "")


def test_says_where_code_was_left_alone(wlp4):
    result = wlp4("fmt p.wlp4", "int f() { return 1 }\r\n" + MESSY)
    assert result.status == 1
    assert result.stderr.startswith("p.wlp4:1:")
    assert FILE.read_bytes().endswith(TIDY.encode())


def test_to_int(wlp4):
    assert wlp4("fmt --to-int p.wlp4", LONG).status == 0
    assert FILE.read_text() == "int wain(int int2, int int1) { return int2 - int1; } // long\n"


@pytest.mark.parametrize("command", ["fmt --to-int p.wlp4", "run p.wlp4 1 2"])
def test_a_large_number_is_refused(wlp4, command):
    source = "long wain(long a, long b) {\nreturn 2147483647 + 2147483648; }"
    result = wlp4(command, source, stdin=b"y\n", terminal=True)
    assert result.status == 1
    assert result.stderr.startswith("p.wlp4:2:21: error")
    assert FILE.read_text() == source


@pytest.mark.parametrize("command", ["run p.wlp4 5 2", "build p.wlp4"])
def test_the_conversion_is_offered(wlp4, command):
    result = wlp4(command, LONG, stdin=b"y\n")
    assert (result.status, result.stdout) == (1, b"")
    assert "`wlp4 fmt --to-int p.wlp4`" in result.stderr


@pytest.mark.parametrize(("answer", "runs"), [(b"y\n", True), (b"\n", False), (b"", False)])
def test_a_terminal_is_asked(wlp4, answer, runs):
    result = wlp4("run p.wlp4 5 2", LONG, stdin=answer, terminal=True)
    assert (result.status, "wain returned 3" in result.stderr) == (0 if runs else 1, runs)
    assert FILE.read_text() == LONG


@needs_corpus
def test_converted_corpus_programs_build(wlp4):
    names = [name for name, each in corpus_expectations().items() if each.get("dialect") == "long"]
    assert names
    for name in names:
        assert wlp4("fmt --to-int p.wlp4", corpus_bytes(name)).status == 0, name
        assert wlp4("build p.wlp4").status == 0, name
