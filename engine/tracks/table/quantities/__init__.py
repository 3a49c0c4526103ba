"""From the chosen columns to times, positions and attitudes, and which rows can be believed."""
