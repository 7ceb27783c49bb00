"""Gas and greenhouse gas price indices."""
