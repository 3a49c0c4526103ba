"""A document's figures as plots, and the results that they and the report draw on."""
