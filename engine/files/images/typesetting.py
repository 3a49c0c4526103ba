"""Matplotlib's settings for print, and text: its fonts, its width and its formulas."""

import re
import threading
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from engine.charts.model import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure as MplFigure

POINTS_PER_MM = 72 / 25.4
TYPE_3_WARNING = (
    "needs Type 3 fonts for its Chinese, Japanese or Korean text, and some journals refuse those. "
    "Change that text, or send an SVG or a PNG."
)

# Matplotlib ships all of these, so a figure looks the same on every computer.
_FONTS = {
    "sans": ("DejaVu Sans", "dejavusans"),
    "serif": ("DejaVu Serif", "dejavuserif"),
    "times": ("STIXGeneral", "stix"),
}
_CHINESE_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC",
    "Hiragino Sans GB", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "SimHei", "Arial Unicode MS",
)  # fmt: skip
_MATPLOTLIB_LOCK = threading.RLock()  # its settings and fonts are shared by every thread
_DOLLAR = re.compile(r"(?<!\\)\$")
_FORMULA = re.compile(r"(?<!\\)\$(?:\\.|[^$\\])*\$")
_COMMAND = re.compile(r"\\([A-Za-z]+|.)")
# TeX's common commands that Matplotlib knows only by another name.
_SYNONYMS = {
    "le": r"\leq", "ge": r"\geq", "lt": "<", "gt": ">", "land": r"\wedge", "lor": r"\vee",
    "iff": r"\Longleftrightarrow", "implies": r"\Longrightarrow", "gets": r"\leftarrow",
    "lvert": r"\vert", "rvert": r"\vert", "lVert": r"\Vert", "rVert": r"\Vert", "tfrac": r"\frac",
    "textrm": r"\text", "textbf": r"\mathbf", "textit": r"\mathit", "bm": r"\boldsymbol",
}  # fmt: skip
_SAID_IN_OUR_WORDS = r"Glyph \d+ |Matplotlib currently does not|Data has no positive"  # of its warnings
_DUMMY = "¤"  # what Matplotlib sets in a formula for a character that its fonts lack
_WORD = re.compile(r"\S+\s*|\s+")
_WORD_OR_QUANTITY = re.compile(r"(?:\S*\d (?=[kMGTmµn]?(?:W|Hz|s|m|bit|dB)\b))?\S+\s*|\s+")
_WORD_OR_FORMULA = re.compile(r"(?:\\\$|\$(?:\\.|[^$\\])*\$|\S)+\s*|\s+")


@dataclass(frozen=True)
class ImageOptions:
    width_mm: float = 120.0
    height_mm: float = 88.0
    dpi: int = 300
    font_size: float = 9.0  # points
    greyscale: bool = False
    font: str = "sans"
    tex: bool = False  # without it, a dollar sign is a dollar sign
    grid: bool = True
    legend: str = "panels"  # or one for the whole, "above" or "below"

    @property
    def points(self) -> tuple[float, float]:
        return self.width_mm * POINTS_PER_MM, self.height_mm * POINTS_PER_MM


@contextmanager
def paper_style(options: ImageOptions, type_3: bool = False) -> Iterator[None]:
    """Matplotlib's settings for print, whatever the user's own are."""
    import matplotlib.style

    family, maths = _FONTS[options.font]
    settings = {
        "font.family": list(dict.fromkeys([family, "DejaVu Sans", *_chinese_font()])),
        "font.size": options.font_size,
        "mathtext.fontset": maths,
        "text.parse_math": options.tex,
        "text.hinting": "no_hinting",  # so that text is as wide at every resolution as in a PDF
        "axes.titlesize": "medium",
        "axes.titley": 1.0,  # or Matplotlib measures every tick to place the title
        "axes.titleweight": "bold",
        "axes.titlepad": 0.55 * options.font_size,
        "axes.labelpad": 0.35 * options.font_size,
        "axes.linewidth": 0.6,
        "axes.axisbelow": True,
        "axes.xmargin": 0.03,
        **{f"{axis}tick.major.{key}": 2.5 for axis in "xy" for key in ("size", "pad")},
        **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
        "grid.color": "0.88",
        "grid.linewidth": 0.5,
        "lines.linewidth": 1.3,
        "hatch.linewidth": 0.5,
        "legend.edgecolor": "none",
        "legend.fancybox": False,
        "legend.framealpha": 0.85,
        "legend.fontsize": 0.92 * options.font_size,
        "legend.borderaxespad": 0.4,
        "legend.borderpad": 0.25,
        "legend.columnspacing": 1.2,
        "legend.handlelength": 2.3,
        "legend.handletextpad": 0.5,
        "legend.labelspacing": 0.3,
        # Text stays editable, unless it depends on fonts that a viewer is unlikely to have.
        "svg.fonttype": "path" if options.tex or options.font == "times" else "none",
        "svg.hashsalt": "RBCom",
        "pdf.fonttype": 3 if type_3 else 42,
    }
    warnings.filterwarnings("ignore", _SAID_IN_OUR_WORDS, module=r"engine\.")
    with _MATPLOTLIB_LOCK, matplotlib.style.context(["default", settings]):
        yield


def needs_type_3(text: str) -> bool:
    """Matplotlib embeds OpenType Chinese fonts soundly in no other way."""
    return any(unicodedata.east_asian_width(c) in "WF" for c in set(text))


def text_of(charts: Sequence[Chart]) -> str:
    """All that the charts will set in type."""
    parts: list[str] = []
    for chart in charts:
        for axis in chart.axes.values():
            parts += [axis.label, *axis.categories]
        parts += [chart.title, chart.placeholder, *(curve.name for curve in chart.curves if curve.visible)]
        parts += [shade.name for shade in chart.shades]
        parts += [rule.text for rule in chart.rules] + [label.text for label in chart.labels]
    return "".join(parts)


@lru_cache(maxsize=512)
def formula_problem(text: str) -> str:
    """Why `text` cannot be set with TeX mathematics; empty if it can."""
    from matplotlib.mathtext import MathTextParser

    if not (dollars := len(_DOLLAR.findall(text))):
        return ""
    if dollars % 2:
        return "A formula needs a $ at each end. Write \\$ for a dollar sign."
    if needs_type_3(text):
        return "A formula cannot share a label with Chinese, Japanese or Korean text."
    try:
        with paper_style(ImageOptions(tex=True)):
            for line in text.splitlines():
                MathTextParser("path").parse(_in_mathtext(line))
    except RecursionError:
        return "The formula is nested too deeply."
    except ValueError as error:
        cause = re.sub(
            r"^Parse\w*Exception: |\s*\(at char.*|, found .*", "", str(error).strip().splitlines()[-1]
        )
        vague = cause.startswith("Expected end of text") or len(cause) > 80
        return f"Bad formula. {'Check its braces, and what follows each ^ and _' if vague else cause}."
    return ""


def settable(text: str) -> str:
    """`text` as the current `paper_style` can set it: a bad formula is shown as it was typed."""
    if not _setting("text.parse_math"):
        return text
    return _DOLLAR.sub(r"\\$", text) if formula_problem(text) else _in_mathtext(text)


def glyph_warnings(sheet: "MplFigure") -> list[str]:
    """A sentence on the characters of `sheet` that no font has, if there are any."""
    from matplotlib.text import Text

    texts = [each for each in sheet.findobj(Text) if each.get_visible() and not each.get_text().isascii()]
    if not (missing := sorted({character for text in texts for character in _missing_glyphs(text)})):
        return []
    named = ", ".join(f"“{character}” (U+{ord(character):04X})" for character in missing[:5])
    more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
    mendable = needs_type_3("".join(missing)) and not _chinese_font()
    remedy = "Install a font such as Noto Sans CJK" if mendable else "Use other characters"
    return [f"No font has {named}{more}, so a stand-in is drawn. {remedy}."]


def text_width(text: str, size: float, weight: str = "normal") -> float:
    """In points, in the current `paper_style`."""
    maths = _setting("text.parse_math") and _DOLLAR.search(text) is not None
    return size * _width(text, weight, maths, tuple(_setting("font.family")))


def wrapped(text: str, room: float, size: float, weight: str = "normal") -> list[str]:
    """`settable` lines of at most `room` points. No formula is broken, nor a quantity in running text."""
    lines, tex = [], _setting("text.parse_math")
    words = _WORD_OR_FORMULA if tex else _WORD_OR_QUANTITY if room > 30 * size else _WORD
    for paragraph in text.expandtabs(4).splitlines() or [""]:
        paragraph = settable("".join(c if c.isprintable() else " " for c in paragraph))
        line, used = "", 0.0
        for word in words.findall(paragraph):
            whole = (tex and "$" in word) or text_width(word.rstrip(), size, weight) <= room
            for piece in [word] if whole else word:  # Chinese has no spaces
                width = text_width(piece.rstrip(), size, weight)
                if line and used + width > room:
                    lines.append(line.rstrip())
                    line, used = "", 0.0
                line += piece
                used += width + 0.34 * size * (len(piece) - len(piece.rstrip()))
        lines.append(line.rstrip())
    return lines


def _in_mathtext(text: str) -> str:
    def respelt(formula: re.Match[str]) -> str:
        return _COMMAND.sub(lambda command: _SYNONYMS.get(command[1], command[0]), formula[0])

    return _FORMULA.sub(respelt, text)


def _missing_glyphs(text: Any) -> Iterator[str]:
    from matplotlib.font_manager import findfont, get_font
    from matplotlib.mathtext import MathTextParser

    font, fonts = text.get_fontproperties(), []
    for family in font.get_family():
        (face := font.copy()).set_family(family)
        fonts.append(get_font(findfont(face)))
    for line in text.get_text().splitlines():
        unusual = {c for c in line if not c.isascii() and c.isprintable()}
        if text.get_parse_math() and _FORMULA.search(line):  # the whole line is then set in other fonts
            drawn = {chr(glyph[2]) for glyph in MathTextParser("path").parse(line, prop=font).glyphs}
            yield from unusual - drawn if _DUMMY in drawn else ()
        else:
            yield from (c for c in unusual if not any(each.get_char_index(ord(c)) for each in fonts))


def _setting(key: Any) -> Any:
    import matplotlib

    return matplotlib.rcParams[key]


@lru_cache(maxsize=8192)
def _width(text: str, weight: str, maths: bool, families: tuple[str, ...]) -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(family=list(families), weight=weight, size=10)
    return float(text_to_path.get_text_width_height_descent(text, font, maths)[0]) / 10 if text else 0.0


@cache
def _chinese_font() -> list[str]:
    from matplotlib.font_manager import fontManager

    installed = set(fontManager.get_font_names())
    return [name for name in _CHINESE_FONTS if name in installed][:1]
