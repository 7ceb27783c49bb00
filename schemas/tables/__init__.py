"""How a table is declared, and how later rows replace earlier ones."""
