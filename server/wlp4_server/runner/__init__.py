"""Runs programs, and other slow jobs, in a child that cannot stall or end the server. Private."""
