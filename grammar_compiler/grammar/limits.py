"""The budget for one automaton. It stands apart so that it can be named without importing pyfoma."""

MAX_STATES = 20_000
MAX_ARCS = 400_000


class TooLarge(Exception):
    """An automaton outgrew its budget."""
