"""Charts as an image file, for tests to look at."""

from engine import Document, Scenario
from engine.files.images.sheet import Sheet
from engine.files.images.typesetting import ImageOptions
from engine.files.images.writing import save_sheet


def save_image(path, charts, carried=None, options=None):
    document = Document(carried) if isinstance(carried, Scenario) else carried
    return save_sheet([path], Sheet.of_charts(charts, options or ImageOptions()), document)
