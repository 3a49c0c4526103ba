"""The PDF report, and the folder that Export All writes."""
