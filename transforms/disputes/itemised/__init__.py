"""A line span by span: our quantities and prices, and the ISO's rows beside them."""
