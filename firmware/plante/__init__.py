"""Planté: charge-controller firmware for lead-acid batteries."""

__version__ = "0.1.0"
