"""Results as CSV files and as text for the clipboard."""
