"""The plants' sources, and the plants that are only screened."""
