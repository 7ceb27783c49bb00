"""An open settlement engine for the California ISO."""
