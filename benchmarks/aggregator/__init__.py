"""A made-up aggregator's month, in files as they would come. None shows the layout of a CAISO system."""
