"""Jobs, the theme and small widgets."""
