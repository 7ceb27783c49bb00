"""Comparing a home's lines with the ISO's, and finding the causes of differences."""
