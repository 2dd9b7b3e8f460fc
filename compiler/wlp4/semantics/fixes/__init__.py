"""Rewrites of C habits as WLP4. Private."""
