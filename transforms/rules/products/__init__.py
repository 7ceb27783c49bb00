"""What a supplier sells besides energy, virtual awards, and the grid management charge."""
