"""Charts as PNG, SVG or PDF files, on white."""

import io
import math
import threading
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from engine.charts.model import Chart
from engine.document import Document
from engine.errors import LimitError
from engine.files.atomic import PathLike, atomic_write
from engine.files.documents import png_chunks
from engine.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
JOURNAL_SIZES = {"One column": (88.9, 72.0), "Two columns": (181.9, 100.0)}  # mm; the IEEE's widths
MAX_PIXELS = 100_000_000

_MM_PER_INCH = 25.4
_CHINESE_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC",
    "Hiragino Sans GB", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "SimHei", "Arial Unicode MS",
)  # fmt: skip
_MATPLOTLIB_LOCK = threading.RLock()  # its settings and fonts are shared by every thread


@dataclass(frozen=True)
class ImageOptions:
    """The size is that of one chart; a grid of several grows to hold them."""

    width_mm: float = 120.0
    height_mm: float = 88.0
    dpi: int = 300
    font_size: float = 9.0  # points
    greyscale: bool = False


def save_image(
    path: PathLike,
    charts: Sequence[Chart],
    scenario: Scenario | Document | None = None,
    options: ImageOptions | None = None,
) -> None:
    """The suffix chooses SVG or PDF; anything else is a PNG, which carries `scenario`."""
    suffix = Path(path).suffix.lower().lstrip(".")
    with atomic_write(path) as file:
        _render(file, suffix if suffix in FORMATS else "png", charts, scenario, options or ImageOptions())


def png_bytes(charts: Sequence[Chart], options: ImageOptions) -> bytes:
    file = io.BytesIO()
    _render(file, "png", charts, None, options)
    return file.getvalue()


def check_pixels(options: ImageOptions) -> None:
    if options.width_mm * options.height_mm * (options.dpi / _MM_PER_INCH) ** 2 > MAX_PIXELS:
        raise LimitError(
            f"The image would have over {MAX_PIXELS // 10**6} million pixels. Lower its dpi or size."
        )


@contextmanager
def paper_style(font_size: float, text: str) -> Iterator[None]:
    """Matplotlib's settings for print, whatever the user's own are. `text` is what will be set."""
    import matplotlib.style

    settings = {
        "font.family": _font_families(),
        "font.size": font_size,
        "text.parse_math": False,  # a dollar sign is a dollar sign
        "axes.titlesize": "medium",
        "axes.titleweight": "bold",
        "axes.linewidth": 0.6,
        "axes.axisbelow": True,
        "axes.xmargin": 0.03,
        "grid.color": "0.88",
        "grid.linewidth": 0.5,
        "lines.linewidth": 1.3,
        "hatch.linewidth": 0.5,
        "legend.frameon": False,
        "legend.fontsize": 0.92 * font_size,
        "legend.borderaxespad": 0,
        "legend.borderpad": 0.2,
        "legend.columnspacing": 1.2,
        "legend.handletextpad": 0.5,
        "legend.labelspacing": 0.3,
        "svg.fonttype": "none",
        # Journals refuse Type 3 fonts, but Matplotlib embeds OpenType Chinese fonts soundly in no other way.
        "pdf.fonttype": 3 if any(unicodedata.east_asian_width(c) in "WF" for c in set(text)) else 42,
    }
    with _MATPLOTLIB_LOCK, matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "constrained_layout not applied")  # plain to see in the preview
        yield


def text_of(charts: Sequence[Chart]) -> str:
    return "".join(c.title + c.x.label + c.y.label + "".join(k.name for k in c.curves) for c in charts)


def fill_figure(
    figure: "Figure", charts: Sequence[Chart], grid: tuple[int, int], options: ImageOptions
) -> None:
    """Draw `charts` in a grid of (rows, columns), each at the size in `options`. Needs `paper_style`."""
    from engine.files.drawing import draw_chart

    size = options.width_mm / _MM_PER_INCH * 72, options.height_mm / _MM_PER_INCH * 72
    cells = figure.add_gridspec(*grid)
    for number, chart in enumerate(charts):
        draw_chart(figure.add_subplot(cells[number]), chart, size, options.font_size, options.greyscale)


def _render(
    file: BinaryIO,
    kind: str,
    charts: Sequence[Chart],
    carried: Scenario | Document | None,
    options: ImageOptions,
) -> None:
    from matplotlib.figure import Figure

    check_pixels(options)
    columns = max(math.ceil(math.sqrt(len(charts))), 1)
    rows = max(math.ceil(len(charts) / columns), 1)
    extra: dict[str, Any] = {}
    if kind == "png" and carried is not None:
        document = Document(carried) if isinstance(carried, Scenario) else carried
        extra["pil_kwargs"] = {"pnginfo": png_chunks(document)}
    with paper_style(options.font_size, text_of(charts)):
        inches = columns * options.width_mm / _MM_PER_INCH, rows * options.height_mm / _MM_PER_INCH
        figure = Figure(inches, layout="constrained")
        fill_figure(figure, charts, (rows, columns), options)
        figure.savefig(file, format=kind, dpi=options.dpi, facecolor="white", **extra)


@cache
def _font_families() -> list[str]:
    """Matplotlib's own font, then the first installed one that has Chinese."""
    from matplotlib.font_manager import fontManager

    installed = set(fontManager.get_font_names())
    return ["DejaVu Sans", *[name for name in _CHINESE_FONTS if name in installed][:1]]
