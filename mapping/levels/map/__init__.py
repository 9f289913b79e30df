"""One kind of source's grids and façade points."""
