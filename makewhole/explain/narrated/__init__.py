"""What reads better when told by hand, from stored results. It gives facts, and leaves each rule to its declaration."""
