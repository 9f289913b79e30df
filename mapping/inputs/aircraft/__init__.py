"""The flight tracks, the flights and the ANP tables."""
