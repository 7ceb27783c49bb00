"""Why an amount is what it is, told from stored results, with the declarations' sections and readings."""
