"""Charts on screen, drawn with pyqtgraph."""

import PySide6.QtWidgets  # noqa: F401  (pyqtgraph adopts whichever Qt binding is loaded first)
