import random

import pytest

from wlp4.semantics.document import Document
from wlp4.semantics.fixes.engine import fix_all
from wlp4.syntax import source_file
from wlp4.syntax.formatter import format_source
from wlp4.syntax.noise import is_noise
from wlp4.syntax.scanner import scan
from wlp4.text.limits import MAX_DIAGNOSTICS, MAX_NOISE_SIZE, OPENING_SIZE

BROKEN = "int f() { return 1 }\n"
VALID = """\
long f(long* p, long q) { // a /* comment
  while (q != 0) { if (q / *p <= (1)) { q = q/*p; } else { p = new long[q]; } }
  return q;
}
long wain(long a, long b) { return f(&a, b); }
"""


@pytest.mark.parametrize(
    ("start", "piece", "last_code"),
    [
        ("", "}", "too-many-errors"),
        ("", "+-*,", "too-many-errors"),
        ("", BROKEN, "too-many-errors"),
        ("int wain(int a, int b) { return ", "(", "too-deep"),
    ],
)
def test_only_the_opening_of_noise_is_scanned(start, piece, last_code):
    document = Document(start + piece * (MAX_NOISE_SIZE // len(piece) + 1))
    errors = document.diagnostics()
    assert errors[-1].code == last_code
    assert len(errors) <= MAX_DIAGNOSTICS + 1
    assert document.source.characters_scanned == OPENING_SIZE


def test_a_program_is_not_noise_wherever_it_is_cut():
    assert not any(each.severity == "error" for each in Document(VALID).diagnostics())
    assert not any(is_noise(VALID[:end]) for end in range(len(VALID)))


def test_one_slip_is_not_noise():
    assert not is_noise(VALID.replace(";", "", 1))


def test_parsing_stops_with_the_errors():
    document = Document(BROKEN * 1000)
    assert document.diagnostics()[-1].code == "too-many-errors"
    assert document.work.tokens_parsed == (MAX_DIAGNOSTICS + 1) * len(scan(BROKEN))


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(source_file, "MAX_NOISE_SIZE", 200)
    monkeypatch.setattr(source_file, "OPENING_SIZE", 100)


def test_what_was_not_read_is_not_rewritten(small_limits):
    text = "}" * 60 + "\nint f() { return 1; }" + " " * 30 + BROKEN * 10
    document = Document(text)
    assert document.source.cut_short
    assert format_source(document.source, document.syntax_of, "  ") == []
    assert fix_all(text) == text


def test_edits_into_and_out_of_noise_agree_with_a_fresh_analysis(small_limits):
    generator = random.Random(1)
    document = Document(VALID)
    seen = set()
    for _ in range(40):
        size = len(document.buffer.text)
        start = generator.choice([0, generator.randrange(size + 1)])
        end = min(size, start + generator.choice([0, 5, 150]))
        document.edit(start, end, generator.choice(["", "}" * 70, VALID, BROKEN]))
        assert document.diagnostics() == Document(document.buffer.text).diagnostics()
        seen.add(document.source.cut_short)
    assert seen == {False, True}


def test_edits_across_the_cap_agree_with_a_fresh_analysis():
    document = Document(BROKEN * MAX_DIAGNOSTICS)
    for start, end, text in [(0, 0, BROKEN * 3), (0, 3 * len(BROKEN), "")]:
        document.diagnostics()
        document.edit(start, end, text)
        assert document.diagnostics() == Document(document.buffer.text).diagnostics()
