"""From files to deliveries."""
