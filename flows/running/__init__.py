"""What every run has: its lock and record, its engine, and its summary."""
