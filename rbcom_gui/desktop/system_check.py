"""Finds, without loading Qt, what would stop a window from opening on Linux."""

import ctypes
import os
import sys

# Shared libraries, and the Debian or Ubuntu packages that hold them.
_QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_X11_LIBRARIES = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_WITHOUT_A_WINDOW = "To compute without a window, use `rbcom run` (see `rbcom --help`)."

NO_FONT = "RBCom found no font. On Debian or Ubuntu: sudo apt-get install fonts-dejavu-core"
QT_CANNOT_START = (
    "RBCom could not open its window. Check that DISPLAY or WAYLAND_DISPLAY names a running display, "
    f"and that QT_QPA_PLATFORM is not set to something else. {_WITHOUT_A_WINDOW}"
)


def obstacle() -> str | None:
    """What is missing and how to get it, or None."""
    if not sys.platform.startswith("linux"):
        return None
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    wayland = bool(os.environ.get("WAYLAND_DISPLAY"))
    if not (platform or wayland or os.environ.get("DISPLAY")):
        return (
            f"RBCom found no display. Start it from a desktop, or connect with `ssh -X`. {_WITHOUT_A_WINDOW}"
        )
    uses_x11 = platform == "xcb" or not (platform or wayland)
    libraries = _QT_LIBRARIES | (_X11_LIBRARIES if uses_x11 else {})
    missing = {library: package for library, package in libraries.items() if not _loads(library)}
    if not missing:
        return None
    return (
        f"RBCom's window needs {', '.join(missing)}. On Debian or Ubuntu:\n"
        f"  sudo apt-get install {' '.join(missing.values())}\n{_WITHOUT_A_WINDOW}"
    )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
