"""The tab that sends symbols through the link."""
