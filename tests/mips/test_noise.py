from wlp4.mips.parser import parse_assembly
from wlp4.mips.source import assemble_source
from wlp4.text.limits import MAX_DIAGNOSTICS


def test_reading_stops_at_the_last_error_shown_and_blames_no_label():
    text = ".word end\n" + "ab c\n" * MAX_DIAGNOSTICS + "end: jr $31\n"
    items, errors = parse_assembly(text)
    assert max(item.origin for item in items) <= MAX_DIAGNOSTICS + 1
    assert len(errors) == MAX_DIAGNOSTICS
    assert assemble_source(text) == (None, errors)
