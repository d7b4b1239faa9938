"""Named arrays, and how they come from the compiled module."""

import reprlib
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


def from_bytes(shape: Iterable[int], values: bytearray) -> Array:
    return np.frombuffer(values, dtype=np.float64).reshape(tuple(shape))


class NamedArrays(Mapping[str, Array]):
    """Arrays under the names that `final.npz` gives them."""

    # A Mapping compares its values with `==`, which arrays do not answer with yes or no.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in iter(self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _check_name(self, name: object) -> None:
        if name not in self:
            raise KeyError(
                f"there is no array {reprlib.repr(name)}; choose from {', '.join(self)}, or add it to [fields]"
            )
