"""The published reference cases, run as ordinary projects."""
