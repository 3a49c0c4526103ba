"""The subcommands. None needs a display, and none imports Qt."""
