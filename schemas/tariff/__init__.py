"""The tariff's facts: dated values, products, statements and CAISO's names."""
