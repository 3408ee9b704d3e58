"""Finds the sizes of PV, bank and generator that cost least."""
