"""Source text: decoding, the editable buffer, spans and diagnostics. Private."""
