"""`python -m tests.write_keys` writes engine/keys.py anew from the tables of parameters and results."""

from engine.link.columns import FRAME_COLUMNS
from engine.link.link import compute_link
from engine.results import Result
from engine.results.scalars import SCALARS
from engine.scenario import DECLARATIONS, Scenario
from tests.support import ROOT

TEMPLATE = '''"""The API's keys, for type checkers. `python -m tests.write_keys` writes this file."""

from collections.abc import Sequence
from os import PathLike
from typing import NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from engine.tracks.track import Track


class ScenarioArguments(TypedDict, total=False):
    """What `Scenario` takes: a number in the declared unit, or text with any unit of that kind."""

{arguments}


class Summary(TypedDict):
    """`Result.summary()`. The keys that are not required come with a schedule."""

{summary}


class Columns(TypedDict):
    """`Result.columns()`. The keys that are not required come with a schedule."""

{columns}
'''


def source():
    of_link = Result(compute_link(Scenario(speed=500))).columns(0, 1)

    def declare(key, kind, required=True):
        return f"    {key}: {kind if required else f'NotRequired[{kind}]'}"

    arguments = [
        declare(key, each.argument_type + " | None" * (each.default is None))
        for key, each in DECLARATIONS.items()
    ]
    summary = [declare(key, each.kind, each.of_link and not each.optional) for key, each in SCALARS.items()]
    columns = [
        declare(key, f"NDArray[np.{of_link[key].dtype if key in of_link else 'float64'}]", key in of_link)
        for key in (*FRAME_COLUMNS, "replayed_rate_bps")
    ]
    return TEMPLATE.format(
        arguments="\n".join(arguments), summary="\n".join(summary), columns="\n".join(columns)
    )


if __name__ == "__main__":
    (ROOT / "engine" / "keys.py").write_text(source(), "utf-8")
