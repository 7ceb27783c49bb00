"""What a user writes in settings.toml and on the command line."""
