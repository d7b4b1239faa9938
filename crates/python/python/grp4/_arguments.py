"""Checks of plain arguments, whose errors name the argument."""

import numbers
import os
import reprlib

from ._native import CaseError


def refusal(name: str, value: object, expected: str) -> CaseError:
    # Python refuses to spell out an integer of thousands of digits.
    is_vast = isinstance(value, int) and value.bit_length() > 64
    return CaseError(f"`{name}` cannot be {'so large' if is_vast else reprlib.repr(value)}\nhelp: give {expected}")


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise refusal(name, value, f"a whole number from {least} to {most}")


def real_number(name: str, value: object) -> float:
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise refusal(name, value, "a number")
    try:
        return float(value)
    except OverflowError:
        raise refusal(name, value, "a number that fits a float") from None


def path(name: str, value: object, expected: str = "a path") -> str:
    if not isinstance(value, str | os.PathLike):
        raise refusal(name, value, expected)
    try:
        return os.fsdecode(os.fsencode(value))
    except UnicodeError:
        raise refusal(name, value, expected) from None
