"""A lead-acid cell that ages. docs/battery-model.md has the equations and their sources."""
