"""Arithmetic that users type, over arrays. It is parsed into steps, and never run as Python.

Python's own parser gives the tree. Only numbers, the given names, and the operations below are taken from it.
Every number is a float and nothing loops, so the work is the number of steps times the size of the arrays.
"""

import ast
import difflib
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.errors import InputError, LimitError
from engine.messages import named

MAX_LENGTH = 1000  # characters
CONSTANTS = {"pi": math.pi, "e": math.e}
FUNCTIONS: dict[str, np.ufunc] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "abs", "tanh")},
    **{"atan": np.arctan, "min": np.minimum, "max": np.maximum},
}
_OPERATORS: dict[type, np.ufunc] = {
    **{ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide},
    **{ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive},
}
_RESPELT = {"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "π": "pi", "²": "**2", "³": "**3"}
_RESPELT |= {";": ","}
_STRAY = re.compile(r"[^A-Za-z0-9_ .,()+*/-]")
_LOST_SIGN = re.compile(r"(?<![\w.])(?>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?) *(?=[A-Za-z_(])|\) *(?=[\w(.])")

FormulaStep = float | str | np.ufunc  # a number, a name, or an operation on the latest results


@dataclass(frozen=True)
class Formula:
    text: str
    steps: tuple[FormulaStep, ...]

    @property
    def names(self) -> set[str]:
        """The variables that it uses."""
        return {step for step in self.steps if isinstance(step, str)}

    def __call__(self, **values: ArrayLike) -> Array:
        """Its value, read-only, in the shape of all `values` together. It may be NaN or infinite."""
        arrays = {name: np.asarray(value, float) for name, value in values.items()}
        result = self.fold(arrays, lambda operation, *operands: operation(*operands))
        return np.broadcast_to(result, np.broadcast_shapes(*(array.shape for array in arrays.values())))

    @np.errstate(all="ignore")
    def fold(self, values: Mapping[str, Any], apply: Callable[..., Any]) -> Any:
        """Its value in any arithmetic: `apply` takes an operation and its operands."""
        stack: list[Any] = []
        for step in self.steps:
            if isinstance(step, np.ufunc):
                stack[-step.nin :] = [apply(step, *stack[-step.nin :])]
            else:
                stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]


@lru_cache(64)
def parse_formulas(key: str, text: str, names: tuple[str, ...], count: int = 1) -> tuple[Formula, ...]:
    """`count` formulas in the variables `names`, between commas or semicolons.

    Raises `InputError`, whose message begins with `key` and points at the mistake.
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(named(key) + f": it is over {MAX_LENGTH:,} characters long. Shorten it.")
    parser = _Parser(key, " ".join(text.split()), names)
    try:
        tree = parser.tree()
        parts = tree.elts if isinstance(tree, ast.Tuple) else [tree]
        formulas = tuple(Formula(parser.text_of(part), tuple(parser.steps(part))) for part in parts)
    except (RecursionError, MemoryError):
        raise LimitError(named(key) + ": it is nested too deeply. Simplify it.") from None
    if len(formulas) != count:
        hint = " Write decimals with a point." if len(formulas) > count else ""
        wanted = "one formula" if count == 1 else f"{count} formulas, with commas between them"
        raise InputError(named(key) + f": give {wanted}, not {len(formulas)}.{hint}")
    return formulas


class _Parser:
    def __init__(self, key: str, text: str, names: tuple[str, ...]) -> None:
        self._key, self._text, self._names = key, text, names
        pieces = [_RESPELT.get(character, character) for character in text]
        self._source = "".join(pieces)
        self._places = [place for place, piece in enumerate(pieces) for _ in piece] + [len(text)]

    def tree(self) -> ast.expr:
        if stray := _STRAY.search(self._source):
            raise self._mistake(stray.start(), "this sign has no meaning in a formula")
        if lost := _LOST_SIGN.search(self._source):
            raise self._mistake(lost.end(), "a sign is missing, such as *. Formulas take no units")
        try:
            return ast.parse(self._source, mode="eval").body
        except SyntaxError as error:
            unpaired = self._source.count("(") != self._source.count(")")
            cause = "this bracket has no partner" if unpaired else "something is missing or out of place"
            raise self._mistake(error.offset - 1 if error.offset else len(self._source), cause) from None

    def text_of(self, node: ast.expr) -> str:
        return self._text[self._places[node.col_offset] : self._places[node.end_col_offset or -1]]

    def steps(self, node: ast.expr) -> Iterator[FormulaStep]:
        match node:
            case ast.Constant(int() | float() as number) if not isinstance(number, bool):
                yield float(str(number))  # a long integer becomes infinite, and raises nothing
            case ast.Name(name) if name in self._names or name in CONSTANTS:
                yield name if name in self._names else CONSTANTS[name]
            case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
                yield from (*self.steps(operand), _OPERATORS[type(operator)])
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                yield from (*self.steps(left), *self.steps(right), _OPERATORS[type(operator)])
            case ast.Call(ast.Name(name), operands, []) if name in FUNCTIONS:
                single = FUNCTIONS[name].nin == 1
                if not operands or single != (len(operands) == 1):
                    raise self._mistake(
                        node.col_offset, f"{name} takes {'one value' if single else 'two or more'}"
                    )
                for operand in operands:
                    yield from self.steps(operand)
                yield from [FUNCTIONS[name]] * max(len(operands) - 1, 1)
            case ast.Name(name) | ast.Call(ast.Name(name)):
                raise self._mistake(node.col_offset, self._about(name))
            case _:
                raise self._mistake(node.col_offset, "this is no arithmetic")

    def _about(self, name: str) -> str:
        known = [*self._names, *CONSTANTS, *FUNCTIONS]
        if name in FUNCTIONS:
            return f"write it as {name}(…)"
        if name in known:
            return f"a sign is missing after {name}, such as *"
        nearest = difflib.get_close_matches(name[:40].lower(), known, n=1)
        return "this name is unknown. " + (f"Try {nearest[0]}" if nearest else f"Use {', '.join(known)}")

    def _mistake(self, offset: int, cause: str) -> InputError:
        place = self._places[min(max(offset, 0), len(self._source))]
        before, after = self._text[:place], self._text[place:]
        pointed = f"{'…' * (len(before) > 20)}{before[-20:]}→{after[:20]}{'…' * (len(after) > 20)}"
        return InputError(named(self._key) + f" = “{pointed}”: at character {place + 1}, {cause}.")
