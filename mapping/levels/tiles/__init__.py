"""Tiles: the units of work, where they are calculated, and where they are kept."""
