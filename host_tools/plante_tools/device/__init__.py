"""Building firmware for a board, and talking to one."""
