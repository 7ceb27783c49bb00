"""Start-up and transition costs."""
