"""Paths from point sources, found as beams."""
