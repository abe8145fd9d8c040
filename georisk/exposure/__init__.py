"""What stands there: joins, vocabulary, mixtures and value."""
