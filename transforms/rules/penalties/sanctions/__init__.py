"""The other sanctions (§37.2 to §37.6)."""
