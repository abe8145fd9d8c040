"""Results to files: GeoPackage, tables, map and report."""
