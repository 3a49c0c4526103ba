"""Algorithm 1 at a cost that follows events, not frames (docs/long-links.md)."""
