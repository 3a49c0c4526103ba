"""Names that are listed once, as imports for the type checker, and load on first use."""

import ast
from pathlib import Path
from typing import Any


def load_on_use(namespace: dict[str, Any], listing: Path) -> list[str]:
    """Offer in a module's `namespace` what the file `listing` imports from the engine's modules.

    The lazy_loader package reads only imports from below the module, and the face's come from beside it.
    """
    homes = {
        alias.asname or alias.name: (str(node.module), alias.name)
        for node in ast.walk(ast.parse(listing.read_bytes()))
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("engine.")
        for alias in node.names
        if alias.name not in namespace
    }

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        module, original = homes[name]
        namespace[name] = getattr(__import__(module, fromlist=[original]), original)
        return namespace[name]

    namespace["__getattr__"] = load
    return sorted(homes)
