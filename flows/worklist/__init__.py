"""Deciding the lines of the worklist, and telling people of them."""
