"""The engine for points, lines and areas that have a sound power of their own."""
