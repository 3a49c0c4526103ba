"""Helpers that several test modules share."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def reference_rows(name):
    """Results of an independent implementation, as test parameters. `set` changes the defaults."""
    rows = json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())
    return [pytest.param(row, id=",".join(f"{k}={v:g}" for k, v in row["set"].items())) for row in rows]
