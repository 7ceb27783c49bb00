"""Why a line differs. `search` gives the order in which the `by_` modules are tried."""
