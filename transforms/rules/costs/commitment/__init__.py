"""Start-up, minimum load and transition costs (§30.4)."""
