"""Models of a board and its chips. They run under MicroPython too, where the tests use them."""
