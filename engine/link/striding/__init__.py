"""Algorithm 1 at a cost that follows events, not frames. docs/development/strides.md derives it."""
