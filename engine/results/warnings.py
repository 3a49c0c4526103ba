"""Why a run's answer may not be what its user takes it for."""

from engine.link.link import Link


def run_warnings(link: Link, in_window: bool = False) -> list[str]:
    """Sentences, none if all is well. Remedies name the window's labels if `in_window`, and else keys."""
    return link.scenario.warnings()
