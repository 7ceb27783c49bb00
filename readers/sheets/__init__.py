"""From cells under a header to a table's rows."""
