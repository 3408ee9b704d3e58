"""Load, sun and mains over time: made up from a seed, or read from files."""
