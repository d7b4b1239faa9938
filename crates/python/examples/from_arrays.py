"""A flow started from arrays: a random density pattern rides once around a periodic box, and comes back unchanged."""

import numpy as np

import grp4

CELLS = 48

# Noise that keeps only its longest waves. Arrays are indexed [y, x].
spectrum = np.fft.fft2(np.random.default_rng(1).normal(size=(CELLS, CELLS)))
wavenumber = np.fft.fftfreq(CELLS, 1 / CELLS)
pattern = np.fft.ifft2(spectrum * (np.hypot(*np.meshgrid(wavenumber, wavenumber)) <= 2)).real
density = 1 + 0.2 * pattern / np.abs(pattern).max()

simulation = grp4.Simulation(
    {
        "equations": {"kind": "euler"},
        "domain": {"x": [0, 1], "y": [0, 1], "cells": [CELLS, CELLS]},
        "time": {"end": 1},
        "initial": {"density": density, "velocity_x": 1, "velocity_y": -1, "pressure": 1},
        "boundary": dict.fromkeys(["x_low", "x_high", "y_low", "y_high"], "periodic"),
    }
)

for quarter in [1, 2, 3, 4]:
    simulation.advance(to=quarter / 4)
    shift = quarter * CELLS // 4
    error = np.abs(simulation["density"] - np.roll(density, (-shift, shift), axis=(0, 1))).max()
    print(f"t = {simulation.time:.2f}, step {simulation.steps}: the largest error is {error:.1e}")
    assert error < 1e-4

mass = simulation.result().history["total_density"]
assert np.abs(mass - density.mean()).max() < 1e-13
