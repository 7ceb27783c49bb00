"""What a coordinator settles without a resource: trades, congestion revenue rights, and its monthly fee."""
