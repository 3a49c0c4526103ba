"""The RBCom desktop application. Nothing in this package is public API."""

import os

# No matrix here is large enough for more, and a second would spin for 0.1 s at the start of each process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
