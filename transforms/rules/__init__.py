"""The tariff's rules, a package for each subject."""
