import json

import pytest

from wlp4_server.framing import parse_body


@pytest.mark.parametrize("start", [b"[", b'{"a":', rb'["\\",', rb'["\"]",'])
def test_deep_nesting_never_reaches_the_parser(start):
    with pytest.raises(ValueError, match="nested more than"):
        parse_body(start * 201)


def test_brackets_in_strings_or_side_by_side_are_not_nesting():
    message = {"text": '\\"{[' * 1000 + "\\", "more": "{" * 1000, "changes": [{}] * 1000}
    assert parse_body(json.dumps(message).encode()) == message
