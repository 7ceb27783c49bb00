"""Reading the ISO's statements: which rows stand, under which codes, and which are only totals."""
