"""Writes, beside this script, the NPZ files that check our reader against NumPy."""

from pathlib import Path
from typing import Any

import numpy as np


def main() -> None:
    z, y, x = np.indices((2, 3, 4))
    values = 30 * z + 10 * y + x - 20
    arrays: dict[str, Any] = {
        "little_f8": values.astype("<f8"),
        "big_f8": values.astype(">f8"),
        "little_f4": values.astype("<f4"),
        "big_f4_fortran": np.asfortranarray(values.astype(">f4")),
        "f8_fortran": np.asfortranarray(values.astype("<f8")),
        "i8": values.astype("<i8"),
        "big_i2": values.astype(">i2"),
        "plane_fortran": np.asfortranarray(values[0].astype("<f8")),
        "mask": values > 0,
        "scalar": np.float64(0.25),
        "complex": values.astype(complex),
        "four_axes": values[np.newaxis],
    }
    folder = Path(__file__).parent
    np.savez(folder / "stored.npz", **arrays)
    np.savez_compressed(folder / "compressed.npz", **arrays)


if __name__ == "__main__":
    main()
