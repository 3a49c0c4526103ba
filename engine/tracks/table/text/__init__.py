"""From lines of text to a header, rows and the values in their cells, whatever they stand for."""
