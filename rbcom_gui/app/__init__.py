"""The launcher and the main window, which joins the features."""
