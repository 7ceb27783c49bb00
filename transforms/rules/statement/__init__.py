"""The lines of the statement, the resources that are held, and the allocation of uplift."""
