"""Figures for print, as plain data, and the charts that they are built from."""
