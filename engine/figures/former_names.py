"""Documents know curves and labels by their words. Those of format 2 knew some by other words."""

_RENAMED = (
    ("bound", "unmodulated bound"),
    ("bound rate", "unmodulated rate bound"),
    ("power", "unmodulated power"),
    ("beam power", "unmodulated power"),
    ("power ratio", "ratio, unmodulated"),
    ("gain g", "unmodulated gain g"),
    ("link loss", "transmittance"),
    ("threshold power", "pump threshold"),
    ("stable power", "unmodulated beam"),
    ("greatest", "threshold"),
    ("at the start", "at the start, unmodulated"),
)


def means(saved: str, present: str) -> bool:
    """Whether the name that a document has `saved` stands for what is now called `present`."""
    old, new = saved.lower(), present.lower()
    return saved == present or any(
        was in old and now.join(old.rsplit(was, 1)) == new for was, now in _RENAMED
    )
