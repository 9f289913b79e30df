"""A path's whole vertical section."""
