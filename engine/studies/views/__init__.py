"""How each kind of study shows itself: its charts, tables, settings and caption."""
