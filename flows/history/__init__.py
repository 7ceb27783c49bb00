"""Working stored versions out again."""
