"""Why an amount is what it is, told from stored results. No rule is worked out a second time here."""
