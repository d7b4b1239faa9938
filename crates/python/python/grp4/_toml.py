"""Python values as the TOML of a case file.

The program's errors quote the line at fault, so each key keeps to one line.
"""

import json
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ._arguments import real_number, refusal
from ._native import CaseError

_MOST_LEVELS = 8
_MOST_CHARACTERS = 1 << 20


def document(case: Mapping[str, object]) -> str:
    return _joined("the case", _sections(case))


def assignment(key: str, value: object) -> str:
    """The text that `--set` takes."""
    return _checked_text("set", key) + "=" + _joined(f"`{key}`", _value(key, value, 0))


def _joined(what: str, pieces: Iterable[str]) -> str:
    """Gives up early, since lists that share their items can stand for any amount of text."""
    kept, length = [], 0
    for piece in pieces:
        length += len(piece)
        if length > _MOST_CHARACTERS:
            raise CaseError(f"{what} takes more than 1 MB as TOML\nhelp: only [initial] takes arrays of cell values")
        kept.append(piece)
    return "".join(kept)


def _sections(case: Mapping[str, object]) -> Iterator[str]:
    # In TOML, what follows a section's heading belongs to it.
    for name, section in sorted(case.items(), key=lambda item: isinstance(item[1], Mapping)):
        if isinstance(section, Mapping):
            yield f"[{_key('case', name)}]\n"
            for key, value in section.items():
                yield from _entry(name, key, value, 0)
                yield "\n"
        else:
            yield from _entry("case", name, section, 0)
            yield "\n"


def _entry(place: str, key: object, value: object, level: int) -> Iterator[str]:
    yield f"{_key(place, key)} = "
    yield from _value(f"{place}.{key}", value, level)


def _key(place: str, key: object) -> str:
    if not isinstance(key, str):
        raise refusal(f"a key of {place}", key, "a string")
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(place, key)


def _checked_text(place: str, text: str) -> str:
    if re.search("[\ud800-\udfff]", text):
        raise refusal(place, text, "valid Unicode")
    return text


def _string(place: str, text: str) -> str:
    # JSON's escapes are TOML's too, but it leaves one control character as it is.
    return json.dumps(_checked_text(place, text), ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(place: str, value: object, level: int) -> Iterator[str]:
    if level > _MOST_LEVELS:
        raise CaseError(f"`{place}` is nested too deeply\nhelp: does a list or a dict contain itself?")
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype.kind not in "biufUO" or np.ma.is_masked(value):
            raise refusal(place, value, "real numbers or strings")
        value = array if array.ndim else array.item()

    if isinstance(value, bool):
        yield "true" if value else "false"
    elif isinstance(value, int) and abs(value) < 1 << 63:
        yield str(int(value))
    elif isinstance(value, numbers.Real):
        yield repr(real_number(place, value))
    elif isinstance(value, str | os.PathLike):
        yield _string(place, os.fsdecode(value))
    elif isinstance(value, Mapping):
        yield "{"
        for index, (key, item) in enumerate(value.items()):
            yield ", " if index else " "
            yield from _entry(place, key, item, level + 1)
        yield " }"
    elif isinstance(value, Sequence | np.ndarray) and not isinstance(value, bytes | bytearray):
        yield "["
        for index, item in enumerate(value):
            yield ", " if index else ""
            yield from _value(place, item, level + 1)
        yield "]"
    else:
        raise refusal(place, value, "a number, a string, a list or a dict; an expression goes in a string")
