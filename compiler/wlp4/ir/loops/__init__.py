"""What the passes over loops share.

`nest.py` prepares a procedure's loops, and `induction.py` finds their counters, as `polynomials.py`
of invariants. `exit_tests.py` finds where a counter stops, with proofs from `guards.py`.
"""
