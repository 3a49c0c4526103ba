"""Ready-made studies: the starters, and the paper's panels."""
