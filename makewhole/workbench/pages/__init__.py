"""A module for each page. It asks, and hands what it is told to the template of its name."""
