"""The engine for aircraft."""
