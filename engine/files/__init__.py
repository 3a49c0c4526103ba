"""Reading and writing documents, tables, images and reports."""
