"""From the downloads' bytes to tables, sorted by theme."""
