"""Energy bid costs and their revenues."""
