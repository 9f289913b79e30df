"""The terrain, from rasters or vectors, and the ground under features."""
