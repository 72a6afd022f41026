"""Books in which orders queue by rank and meet in pairs."""
