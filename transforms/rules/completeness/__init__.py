"""Warnings for inputs whose absence leaves an amount that looks right."""
