"""What the rules are written with: exact numbers, curves, the fleet, the grid of intervals, findings and lines."""
