"""The net benefits test for demand response (§30.6.3.1)."""
