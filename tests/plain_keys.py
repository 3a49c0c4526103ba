"""Finds what looks like a key in plain text, where a message should have named it."""

import re

from engine.optimise.methods import METHODS
from engine.scenario import KEYS
from engine.studies.variables import STUDY_RESULTS, VARIABLES

_ALL = "|".join(map(re.escape, {*KEYS, *STUDY_RESULTS, *VARIABLES, "method", "max_iterations"}))
_KEY = re.compile(
    rf"(?<![^ (])(?=[a-z]+_)(?:{_ALL})(?=[),.:;?]*(?: |$))"  # no English word
    rf"|^(?:{_ALL})(?=: | = )"
    rf"|(?<=he method )(?:{'|'.join(METHODS)})\b"
)


def plain_keys(text):
    """What is quoted is the user's own."""
    return _KEY.findall(re.sub("“.*?”", "“”", text))
