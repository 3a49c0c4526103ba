# The public API. `__init__.py` reads its names from here.
from engine.document import Document as Document
from engine.document import Pin as Pin
from engine.errors import Cancelled as Cancelled
from engine.errors import InputError as InputError
from engine.errors import LimitError as LimitError
from engine.errors import SolverError as SolverError
from engine.files.documents import load_document as load_document
from engine.files.documents import save_document as save_document
from engine.keys import Columns as Columns
from engine.keys import ScenarioArguments as ScenarioArguments
from engine.keys import Summary as Summary
from engine.link.link import Link as Link
from engine.link.link import compute_link as compute_link
from engine.monitor import Monitor as Monitor
from engine.monitor import Progress as Progress
from engine.optimise.methods import optimise_link as optimise_link
from engine.optimise.schedule import Schedule as Schedule
from engine.results import Result as Result
from engine.results import run as run
from engine.scenario import Scenario as Scenario
from engine.studies.definition import Study as Study
from engine.studies.point_table import Point as Point
from engine.studies.points import StudyResult as StudyResult
from engine.studies.requirements import Requirement as Requirement
from engine.studies.runner import run_study as run_study
from engine.studies.spreads import Spread as Spread
from engine.studies.study import Search as Search
from engine.studies.study import Seek as Seek
from engine.studies.study import Sweep as Sweep
from engine.studies.study import Tolerance as Tolerance
from engine.studies.variables import Bounds as Bounds
from engine.studies.variables import Vary as Vary
from engine.tracks.layout import TrackLayout as TrackLayout
from engine.tracks.reading import read_track as read_track
from engine.tracks.track import Track as Track

__version__: str
