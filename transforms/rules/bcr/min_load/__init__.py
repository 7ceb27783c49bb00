"""Minimum load costs and their revenues."""
