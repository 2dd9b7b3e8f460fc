"""Runs a program in a child process, so that it cannot stall or end the server. Private."""
