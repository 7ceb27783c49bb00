"""Setting the ISO's lines beside ours, and telling what counts as a difference."""
