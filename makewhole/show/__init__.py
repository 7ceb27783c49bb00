"""How results are shown: in the terminal, and as CSV, JSON and workbooks."""
