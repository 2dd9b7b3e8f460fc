"""Editor features: offsets in, dataclasses out. Private."""
