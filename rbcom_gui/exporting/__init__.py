"""Files and clipboard contents made from what the window shows."""
