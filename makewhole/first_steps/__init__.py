"""Templates, the sample, and checking files before a first run."""
