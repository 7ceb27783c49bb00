"""Finding damage, and freeing space."""
