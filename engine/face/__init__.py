"""All that the window may use of the engine, beside the public API. It writes `face.Chart`, and so on.

The names are listed once, below, and each loads on first use. So the first screen imports only what it shows,
and a name that is first used within a job is imported in that job's thread.
"""

# ruff: noqa: F401
from pathlib import Path
from typing import TYPE_CHECKING

from engine.lazy import load_on_use

if TYPE_CHECKING:
    from engine.base import compilations
    from engine.base.fields import allowed
    from engine.base.names import file_stem, unused_name
    from engine.base.parameter import Declaration, Parameter
    from engine.base.units import load_registry
    from engine.charts.convergence import convergence_chart
    from engine.charts.frames import (
        SCHEDULE_COLUMNS,
        Layer,
        column_chart,
        frame_charts,
        frame_readouts,
        pin_colour,
    )
    from engine.charts.model import COLOURS, Axis, Chart, Curve, HeatMap, Reading
    from engine.charts.optics import BLANK_CHARTS as OPTICS_CHARTS
    from engine.charts.optics import OpticsView, view_optics
    from engine.charts.overview import Overview
    from engine.charts.picture import Outline, Words
    from engine.charts.ticks import labelled_ticks
    from engine.charts.track_preview import Placement, describe_placement
    from engine.declarations import Choice, Formulas, Lookup, Recording
    from engine.document import StoredRun
    from engine.errors import OUT_OF_MEMORY
    from engine.face.exports import Publisher
    from engine.face.figures import FigureDraft
    from engine.face.form import FORM, GLOSSARY, motion_values
    from engine.face.live import (
        WARM_UPS,
        compute_live,
        compute_overlay,
        compute_played,
        compute_proof,
        link_charts,
    )
    from engine.face.plots import Rendering, ShownPlot
    from engine.face.runs import LiveRun, SpcaRun
    from engine.face.shelf import Shelf, ShelfEntry
    from engine.face.starting import draft_figure, figure_as_seen, new_figure
    from engine.face.studies import ShownResult
    from engine.face.study_forms import VARIED_KEYS, keys_in_use, suited
    from engine.face.symbols import SymbolView, view_symbols
    from engine.face.tables import TableExport, run_table
    from engine.face.tracks import Trimmed, beyond_the_samples, judge_track, read_for_dialog, trim_track
    from engine.figures.figure import Figure
    from engine.figures.plot import JOURNAL_SIZES
    from engine.figures.sections import ReportChoices
    from engine.files.atomic import atomic_write, removing_drafts_if_terminated
    from engine.files.documents.disk import file_digest
    from engine.files.documents.edits import doubted_texts, edited
    from engine.files.documents.sharing import positions_warning
    from engine.files.images.sheet import IMAGE_FORMATS
    from engine.files.presets import presets
    from engine.files.report.contents import plot_document
    from engine.files.tables.charts import frames_text
    from engine.files.tables.comparison import Comparison
    from engine.files.tables.writing import FramesSize, clipboard_text
    from engine.fitting.measurements import FitSetup, pasted_measurements
    from engine.fitting.views import DataView, FitView, view_data, view_fit
    from engine.laser.charts import BLANKS as LASER_CHARTS
    from engine.laser.second_opinion import second_opinion
    from engine.laser.settings import LaserSettings
    from engine.laser.views import LaserView, view_laser
    from engine.link.columns import FRAME_COLUMNS
    from engine.messages import from_parts, parts_of, prose
    from engine.motion.kinds import MOTIONS, THE_PAPERS_MOTION
    from engine.optimise.methods import METHODS, OWN
    from engine.optimise.own import own_schedule
    from engine.results.differences import difference_table
    from engine.results.scalars import Scalar, headline_scalars
    from engine.scenario import DECLARATIONS
    from engine.studies.examples.paper_panels import PANELS as PAPER_PANELS
    from engine.studies.examples.paper_panels import differences_from_paper
    from engine.studies.examples.starters import (
        Variable,
        coverage_map,
        ranking_study,
        starter_studies,
        suggested_floor,
    )
    from engine.studies.parsing import with_shared_unit
    from engine.studies.running.settings import MAX_WORKERS, available_cores, scheduler_address
    from engine.studies.spreads import spread_numbers
    from engine.studies.variables import target_parameter
    from engine.symbols.charts import BLANKS as SYMBOL_CHARTS
    from engine.symbols.settings import SETTINGS as SYMBOL_SETTINGS
    from engine.symbols.settings import SymbolSettings
    from engine.tracks.formats.known import READ_SUFFIXES, TRACK_SUFFIXES
    from engine.tracks.preview import Preview
    from engine.tracks.reading import preview_track
    from engine.tracks.remedies import ChoiceNeeded
else:
    __all__ = load_on_use(globals(), Path(__file__))
