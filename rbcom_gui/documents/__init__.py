"""The open document: undo, files and recovery."""
