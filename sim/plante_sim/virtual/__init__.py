"""The whole firmware, on a modelled board, wired to the twin."""
