"""A schedule inside a document: its facts as TOML values, and its numbers, bit for bit, as lines of text."""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.base.packed_lines import Unpacker, pack_line
from engine.errors import InputError, LimitError
from engine.optimise.methods import METHODS
from engine.optimise.schedule import Schedule

_NUMBERS_PER_LINE = 8192
_MOST_ITERATIONS = 1_000_000


def pack_schedule(schedule: Schedule) -> dict[str, Any]:
    """`data` holds A_k, then μ_k, then the throughput after each iteration."""
    numbers = np.concatenate([*schedule.stretch(0, schedule.frames), schedule.history]).astype("<f8")
    lines = (
        numbers[start : start + _NUMBERS_PER_LINE] for start in range(0, len(numbers), _NUMBERS_PER_LINE)
    )
    table = {
        "method": schedule.method,
        "status": schedule.status,
        "message": schedule.message,
        "frames": schedule.frames,
        "throughput_bits": float(schedule.throughput),
        "gain_overdraw": float(schedule.gain_overdraw),
        "time_s": float(schedule.seconds),
        "data": [pack_line(line) for line in lines],
    }
    return (
        table if schedule.upper_bound is None else table | {"upper_bound_bits": float(schedule.upper_bound)}
    )


def unpack_schedule(table: Mapping[str, Any], unpacker: Unpacker) -> Schedule:
    try:
        frames, most = table["frames"], METHODS[table["method"]].max_frames or 0
        if not 0 <= frames <= most or len(table["data"]) * _NUMBERS_PER_LINE > 2 * most + _MOST_ITERATIONS:
            raise ValueError("too long")
        numbers = unpacker.numbers(table["data"], "<f8", 8 * _NUMBERS_PER_LINE).astype(float)
        amplitude, mu, history = np.split(numbers, [frames, 2 * frames])
        facts = [float(table[key]) for key in ("throughput_bits", "gain_overdraw", "time_s")]
        if not (len(history) and np.isfinite(numbers).all() and np.isfinite(facts).all()):
            raise ValueError("cut short, or not numbers")
        return Schedule(
            method=table["method"],
            amplitude=amplitude,
            mu=mu,
            throughput=facts[0],
            status=str(table["status"]),
            message=str(table["message"]),
            history=tuple(history.tolist()),
            gain_overdraw=facts[1],
            upper_bound=float(table["upper_bound_bits"]) if "upper_bound_bits" in table else None,
            seconds=facts[2],
        )
    except LimitError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError, zlib.error):
        raise InputError("It is damaged. Run SPCA again.", "spca") from None
