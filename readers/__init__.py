"""Outside files and OASIS, turned into validated tables."""
