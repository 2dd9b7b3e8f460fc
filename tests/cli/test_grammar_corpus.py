"""`wlp4 grammar check` and `parse`, on students' files."""

import pytest

from tests.formal.grammar_files.test_corpus import FAILS_AT, FOLDER, NAMES, PARSES, REFUSED
from tests.shared_data import needs_corpus

pytestmark = needs_corpus


@pytest.mark.parametrize("name", NAMES)
def test_check(wlp4, name):
    result = wlp4("grammar check", stdin=(FOLDER / name).read_bytes())
    if name in REFUSED:
        line, code = REFUSED[name]
        assert (result.status, result.stdout) == (1, b"")
        assert all(part in result.stderr for part in ["ERROR", f":{line}:", f"[{code}]"])
    else:
        assert result.status == 0
        assert result.stdout.startswith(b"Terminals:\n")
        assert "ERROR" not in result.stderr


@pytest.mark.parametrize("name", [*FAILS_AT, *PARSES])
def test_parse(wlp4, name):
    result = wlp4("grammar parse", stdin=(FOLDER / name).read_bytes())
    verdict = [line for line in result.stderr.splitlines() if line.startswith("ERROR at")]
    expected = (1, [f"ERROR at {FAILS_AT[name]}"]) if name in FAILS_AT else (0, [])
    assert (result.status, verdict) == expected
