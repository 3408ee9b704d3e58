"""Serial protocols: bytes in, bytes out."""
