"""A picture on Matplotlib axes, styled for white paper."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from engine.charts.model import COLOURS
from engine.charts.picture import Ink, Picture, Shape, Words

_THEME = {"text": "0.1", "muted": "0.38", "ground": "white"}


def draw_picture(axes: Axes, picture: Picture, font_size: float, greyscale: bool) -> None:
    axes.set_axis_off()
    axes.add_artist(_Drawing(axes, picture, font_size, greyscale))


class _Drawing(Artist):
    """Lays the picture out when it is drawn, since only then is the size of its axes known."""

    def __init__(self, axes: Axes, picture: Picture, font_size: float, greyscale: bool) -> None:
        super().__init__()
        self._room, self._picture, self._font_size, self._greyscale = axes, picture, font_size, greyscale
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        box, point = self._room.bbox, self._room.figure.dpi / 72
        placement = Affine2D().scale(point, -point).translate(box.x0, box.y1)
        for shape in self._picture.shapes(box.width / point, box.height / point, self._font_size):
            artist = self._artist(shape)
            artist.set_figure(self._room.figure)
            artist.set_transform(placement)
            artist.draw(renderer)

    def _artist(self, shape: Shape) -> Artist:
        colour = self._colour(shape.ink)
        if isinstance(shape, Words):
            return Text(
                shape.at[0],
                shape.at[1] + 0.35 * shape.size,  # the baseline
                shape.text,
                color=colour,
                fontsize=shape.size,
                fontweight="bold" if shape.bold else "normal",
                horizontalalignment="center" if shape.align == "centre" else shape.align,
                parse_math=False,
            )
        if not shape.width:
            return Polygon(shape.points, facecolor=colour, alpha=shape.opacity, linewidth=0)
        return Line2D(
            [x for x, _ in shape.points],
            [y for _, y in shape.points],
            color=colour,
            alpha=shape.opacity,
            linewidth=shape.width,
            linestyle=(0, (4, 3)) if shape.dashed else "-",
            solid_capstyle="round",
        )

    def _colour(self, ink: Ink) -> str:
        if isinstance(ink, str):
            return _THEME[ink]
        return "0.5" if self._greyscale else COLOURS[ink]
