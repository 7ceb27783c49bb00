"""The rules that run before the market. They need no settled day, and bill nothing."""
