"""Warnings: legal programs that are almost certainly wrong."""
