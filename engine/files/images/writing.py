"""Image files, and the document that a PNG carries."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from engine.base.child import Child
from engine.document import Document
from engine.files.atomic import PathLike, atomic_write
from engine.files.documents.disk import encoded
from engine.files.documents.sharing import for_export, withheld_notes
from engine.files.images.sheet import IMAGE_FORMATS, Sheet, images_of
from engine.monitor import Monitor, abandonable


def save_sheet(
    paths: Sequence[PathLike],
    sheet: Sheet,
    carried: Document | None,
    monitor: Monitor | None = None,
    child: Child | None = None,
) -> list[str]:
    """A PNG holds what may leave of `carried`. Any `child` does the drawing. Returns any warnings."""
    monitor = monitor or Monitor()
    kinds = [image_format(Path(path)) for path in paths]
    data = b"".join(encoded(for_export(carried), monitor)) if carried and "png" in kinds else None
    warnings = withheld_notes(carried) if carried and data else []
    monitor.report(f"Drawing {Path(paths[0]).name}")
    if child is not None and child.alive:  # it ends when it has long been idle
        images, drawn = child.call(images_of, sheet, kinds, data, monitor=monitor)
    else:
        images, drawn = abandonable(partial(images_of, sheet, kinds, data), monitor)
    for path, kind, image in zip(paths, kinds, images, strict=True):
        with atomic_write(path) as file:
            file.write(image)
            monitor.check()
        warnings += sheet.font_warnings(Path(path).name) if kind == "pdf" else []
    names = ", ".join(Path(path).name for path in paths)
    return [*warnings, *(f"{names}: {each}" for each in drawn.warnings)]


def image_format(path: Path) -> str:
    return suffix if (suffix := path.suffix.lower().lstrip(".")) in IMAGE_FORMATS else "png"
