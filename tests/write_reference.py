"""`python -m tests.write_reference` writes docs/reference.md anew from the public names' docstrings."""

import dataclasses
import inspect
import re

import engine
from tests.support import ROOT

HEAD = """# Python reference

Made from the docstrings of `engine`. [The Python API](python.md) has examples, and
says what keeps working in later releases.
"""


def signature(name, thing):
    if name == "Scenario":
        return "Scenario(**values)"
    if inspect.isclass(thing) and issubclass(thing, BaseException | dict):
        return f"class {name}({thing.__mro__[1].__name__})"
    if "Attributes:" in (inspect.getdoc(thing) or ""):  # a result, which users do not make
        return name
    documented = re.findall(r"^    (\w+)", inspect.getdoc(thing) or "", re.MULTILINE)
    shown = []
    for each in inspect.signature(thing).parameters.values():
        if each.name != "self" and (not dataclasses.is_dataclass(thing) or each.name in documented):
            plain = isinstance(each.default, bool | int | float | str | tuple | None)
            default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=…"
            shown += ["*"] * (each.kind is each.KEYWORD_ONLY and "*" not in shown) + [each.name + default]
    return name if inspect.isclass(thing) and not shown else f"{name}({', '.join(shown)})"


def markdown(docstring):
    """Google's sections, such as "Args:", become lists."""
    text = re.sub(r"\n {6,}", " ", docstring)
    text = re.sub(r"^(Args|Attributes):\n", "", text, flags=re.MULTILINE)
    text = re.sub(r"^(Raises|Returns):\n", r"\1:\n\n", text, flags=re.MULTILINE)
    text = re.sub(
        r"^    ([\w*, ]+): ", lambda m: f"- `{m[1].replace(', ', '`, `')}`: ", text, flags=re.MULTILINE
    )
    return re.sub(r"^    ", "", text, flags=re.MULTILINE)


def members(name, kind):
    """The methods and properties that docs/python.md promises."""
    rows = (ROOT / "docs" / "python.md").read_text("utf-8").splitlines()
    promised = "".join(row for row in rows if row.startswith(f"| `{name}` |"))
    for key, member in vars(kind).items():
        function = getattr(member, "fget", None) or getattr(member, "func", None) or member
        if inspect.isfunction(function) and key[0] != "_" and re.search(rf"`{key}\b", promised):
            title = signature(f"{name}.{key}", function) if function is member else f"{name}.{key}"
            yield title, inspect.getdoc(function)


def source():
    parts = [HEAD]
    for name in sorted(engine.__all__, key=str.lower):
        thing = getattr(engine, name)
        call = "" if signature(name, thing) == name else f"`{signature(name, thing)}`\n\n"
        parts.append(f"## {name}\n\n{call}{markdown(inspect.getdoc(thing))}\n")
        for title, docstring in members(name, thing) if inspect.isclass(thing) else ():
            parts.append(f"**`{title}`** {markdown(docstring or '')}\n")
    return "\n".join(parts)


if __name__ == "__main__":
    (ROOT / "docs" / "reference.md").write_text(source(), "utf-8")
