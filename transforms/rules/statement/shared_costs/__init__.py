"""Shared costs: a coordinator's own quantity × a rate that only CAISO can work out."""
