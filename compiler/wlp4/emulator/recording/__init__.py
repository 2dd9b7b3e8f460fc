"""Runs that can go back, by checkpoints and replay. Private."""
