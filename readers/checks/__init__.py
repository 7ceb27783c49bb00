"""What the rows of a file must satisfy."""
