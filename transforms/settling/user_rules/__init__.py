"""A user's own rules: what a rule file can declare, loading it, and the days and resources that it bears on."""
