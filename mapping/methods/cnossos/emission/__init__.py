"""The sound power of roads and railways."""
