"""What a user saves: its format, its files, its edits, and what an export may carry of it."""
