"""Paths from line sources, found by rays from the receiver."""
