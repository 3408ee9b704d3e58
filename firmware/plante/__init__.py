"""Planté: charge-controller firmware for lead-acid batteries."""

__version__ = "0.3.0"
