"""Text to tree: the scanner, the parser and its recovery. Private."""
