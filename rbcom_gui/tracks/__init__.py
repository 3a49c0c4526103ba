"""Importing a recorded track."""
