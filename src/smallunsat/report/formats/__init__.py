"""How a table or a formula is written as text, CSV, Markdown or LaTeX."""
