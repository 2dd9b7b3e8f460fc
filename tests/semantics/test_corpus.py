import pytest

from tests.shared_data import corpus_bytes, corpus_expectations, needs_corpus
from tests.slips import is_syntax_error
from wlp4.semantics.document import Document
from wlp4.text.files import decode


@needs_corpus
@pytest.mark.parametrize(("name", "expected"), corpus_expectations().items())
def test_verdict(name, expected):
    document = Document(decode(corpus_bytes(name)).text)
    errors = [each for each in document.diagnostics() if each.severity == "error"]
    assert bool(errors) == (expected["verdict"] != "valid")
    assert is_syntax_error(document.buffer.text) == (expected["verdict"] in ("lexical", "syntax"))
    if not errors:
        assert document.dialect == expected.get("dialect", "int")
