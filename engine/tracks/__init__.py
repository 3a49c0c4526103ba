"""Recorded receiver tracks."""
