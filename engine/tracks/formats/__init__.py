"""The formats that are more than a table, a module for each. `known` lists them."""
