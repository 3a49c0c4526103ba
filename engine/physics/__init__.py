"""The equations of the link, compiled, in SI units. Their numbers are those of arXiv:2403.16694."""
