"""The roads and their traffic."""
