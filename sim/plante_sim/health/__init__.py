"""Grades batteries from their logs."""
