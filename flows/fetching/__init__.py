"""Which prices to ask OASIS for, and what came of it."""
