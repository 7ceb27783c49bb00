"""Running the graph: which days are settled, what they read, and the ledgers that follow them."""
