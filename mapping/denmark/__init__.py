"""What is Danish: the coordinate system, the municipalities, the square grid, numbers and limit values."""
