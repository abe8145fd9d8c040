"""Files to arrays. Every encoding, separator and CRS worry lives here, once."""
