"""Pure decisions. Nothing here imports hardware or reads a clock."""
