"""Throughput maximisation over the frames of a link."""
