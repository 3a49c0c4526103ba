"""Results that depend on a track, kept for as long as the track is: a study makes many runs of one."""

import threading
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from engine.tracks.track import Track

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
OfTrack = Callable[Concatenate[Track, Arguments], Value]


def remembered(most: int) -> Callable[[OfTrack[Arguments, Value]], OfTrack[Arguments, Value]]:
    """Keep a function's `most` latest values for each track. A value must not refer to the track."""

    def decorate(function: OfTrack[Arguments, Value]) -> OfTrack[Arguments, Value]:
        tracks: WeakKeyDictionary[Track, dict[Hashable, Value]] = WeakKeyDictionary()
        lock = threading.Lock()

        @wraps(function)
        def recall(track: Track, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
            key = (args, *kwargs.items())
            with lock:
                values = tracks.setdefault(track, {})
                if key in values:
                    return values.setdefault(key, values.pop(key))
            value = function(track, *args, **kwargs)
            with lock:
                values[key] = value
                if len(values) > most:
                    del values[next(iter(values))]
            return value

        return recall

    return decorate
