"""Algorithm 1: how many frames a link lasts, and what happens in each."""
