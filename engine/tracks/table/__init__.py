"""The reader of any table of time and position. `reader` joins the steps."""
