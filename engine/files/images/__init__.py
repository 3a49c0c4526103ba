"""Charts and figures drawn for white paper, with Matplotlib."""
