"""The tracks and their trains."""
