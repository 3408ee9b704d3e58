"""A local web page for one board."""
