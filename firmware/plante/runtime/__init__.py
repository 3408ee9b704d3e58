"""Everything between the pins and the control core."""
