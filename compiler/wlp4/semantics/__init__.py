"""Names and types, and the analysis of one document across edits. Private."""
