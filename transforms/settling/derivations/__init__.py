"""How a resource's or a coordinator's values came about: a tree of plain data, from a charge down to the input rows."""
