"""Reading a file as a layout describes it, and drafting a layout for a file that cannot be read."""
