"""What changed between two versions of a day, and why."""
