"""The engine for roads and railways."""
