"""`$factor` and arithmetic on it. Expressions are parsed and walked here, never run as Python."""

import ast
import math
import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from vrlab.protocol.names import NAME

REFERENCE = re.compile(rf"\$({NAME})(?:\.({NAME}))?")
LONGEST = 200

Lookup = Callable[[str, str], Any]  # (factor, the value it carries or "") -> value

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"abs": abs, "min": min, "max": max}
_SYNTAX = "Use $factor, numbers, + - * /, brackets, abs, min and max, as in 2 * $distance + 1."


class ExpressionError(ValueError):
    pass


def evaluate(text: str, lookup: Lookup) -> Any:
    """A lone reference gives its value, whatever that is. Anything more gives a number."""
    if whole := REFERENCE.fullmatch(text.strip()):
        return lookup(whole[1], whole[2] or "")
    tree = _parse(text)
    numbers = {}
    for index, reference in enumerate(REFERENCE.finditer(text)):
        value = lookup(reference[1], reference[2] or "")
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ExpressionError(
                f'"{text}" does arithmetic, but {reference[0]} is "{value}", not a number. '
                "Let each level carry a number, as in {near: {radius: 2}}."
            )
        numbers[f"_{index}"] = float(value)
    try:
        result = _walk(tree, numbers)
    except (ZeroDivisionError, OverflowError):
        result = math.nan
    except (KeyError, TypeError):
        raise ExpressionError(f'"{text}" cannot be worked out. {_SYNTAX}') from None
    if not math.isfinite(result):
        raise ExpressionError(f'"{text}" divides by zero or grows without bound. Change it.')
    # So that 1.2 - 0.8 is 0.4, and 0.75 * 12 is a count.
    result = round(result, 10)
    return int(result) if result == int(result) else result


def fill_in(text: str, lookup: Lookup) -> str:
    """Text with each reference replaced by its value. A sum of money, as $10, is no reference."""
    return REFERENCE.sub(lambda found: str(lookup(found[1], found[2] or "")), text)


@lru_cache(maxsize=512)
def _parse(text: str) -> ast.expr:
    if len(text) > LONGEST:
        raise ExpressionError(f"an expression is at most {LONGEST} characters long. Shorten it.")
    if (comma := re.search(r"(?<![\w.])(\d+),(\d+)", text)) is not None:
        raise ExpressionError(f'"{text}" has a decimal comma. Did you mean {comma[1]}.{comma[2]}?')
    places = iter(range(LONGEST))
    source = REFERENCE.sub(lambda _: f" _{next(places)} ", text)
    try:
        if not re.fullmatch(r"[\w\s.,()*/+-]*", source := source.replace("−", "-")):
            raise SyntaxError
        return ast.parse(source.strip(), mode="eval").body
    except (SyntaxError, MemoryError):
        raise ExpressionError(f'"{text}" cannot be worked out. {_SYNTAX}') from None


def _walk(node: ast.expr, numbers: dict[str, float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name):
            return numbers[name]
        case ast.UnaryOp(op=op, operand=operand):
            return _OPERATORS[type(op)](_walk(operand, numbers))
        case ast.BinOp(left=left, op=op, right=right):
            return _OPERATORS[type(op)](_walk(left, numbers), _walk(right, numbers))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _FUNCTIONS[name](*(_walk(argument, numbers) for argument in arguments))
    raise TypeError
