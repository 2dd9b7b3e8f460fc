"""Facts about code, for the passes and the back end. Nothing here changes the code."""
