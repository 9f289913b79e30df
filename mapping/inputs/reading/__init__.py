"""From a layer's files to one checked frame in EPSG:25832."""
