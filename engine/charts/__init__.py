"""What each plot shows, as plain data that the screen and the files both draw."""
