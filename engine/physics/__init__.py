"""The equations of the link, compiled, in SI units."""
