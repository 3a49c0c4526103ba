"""Keeps the results in step with the form."""
