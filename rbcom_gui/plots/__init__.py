"""Charts on screen, made of pyqtgraph's own items.

`ChartView` is the card around a `Canvas`, which feeds a `PlotItem` from a `Chart`. To draw something new,
take an item from the canvas's `Stage` and give it data, as the functions of `curves.py` and `marks.py` do.

Items hold view coordinates, which are logarithms on a log axis. pyqtgraph's own log mode, automatic range,
SI prefixes, downsampling and legend stay off: they misplace, repaint, mislabel, drop and cover data.
"""

import PySide6.QtWidgets  # noqa: F401  (pyqtgraph adopts whichever Qt binding is loaded first)
