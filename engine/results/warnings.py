"""Why a run's answer may not be what its user takes it for."""

from engine.link.link import Link
from engine.results.track_warnings import track_warnings


def run_warnings(link: Link) -> list[str]:
    """Sentences, none if all is well."""
    return link.scenario.warnings() + link.view_warnings + track_warnings(link)
