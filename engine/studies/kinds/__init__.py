"""How each kind of study chooses its points. `table` lists the kinds."""
