"""The reader of any table of time and position.

`reader` joins the steps: `text` cuts it into cells, `columns` says what each holds, and `quantities` reads
them.
"""
