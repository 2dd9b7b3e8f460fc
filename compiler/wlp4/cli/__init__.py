"""The wlp4 command: argument handling and printing. Private."""
