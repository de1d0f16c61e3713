"""Find the legs of a swept variable: a voltage that goes up and back, or a wavelength rescanned."""

from itertools import pairwise

import numpy as np

from onesun.core.arrays import Floats

_TURN = 0.25  # of the span: a smaller reversal is noise or a lead-in
_SHORTEST = 4  # points


def is_ordered(values: Floats) -> bool:
    """Say whether the values follow a sweep, rather than a shuffle."""
    if len(values) < 3:
        return False
    jumps = np.abs(values[1:] - values[:-1]) > _TURN * (values.max() - values.min())
    return bool(np.count_nonzero(jumps) / len(jumps) < 0.2)


def steady_sense(values: Floats) -> int:
    """Return 1 if every step is up, -1 if every step is down, and else 0."""
    if len(values) < 2:
        return 0
    sense, way = (1, np.greater) if values[1] > values[0] else (-1, np.less)
    return sense if np.count_nonzero(way(values[1:], values[:-1])) == len(values) - 1 else 0


def legs(values: Floats) -> list[tuple[int, int]]:
    """Return the first and last index of each leg. A jump back to the start is not one."""
    # The median of three hides a single wrong reading, which would look like two reversals.
    padded = np.concatenate([values[:1], values, values[-1:]])
    smooth = np.median([padded[:-2], padded[1:-1], padded[2:]], axis=0).tolist()
    threshold = _TURN * (max(smooth) - min(smooth))
    turns, sense, high, low = [0], 0, 0, 0
    for j, value in enumerate(smooth):
        high = j if value > smooth[high] else high
        low = j if value < smooth[low] else low
        falls = sense >= 0 and smooth[high] - value > threshold
        if falls or (sense <= 0 and value - smooth[low] > threshold):
            if sense:
                start = min(max((high if falls else low) - 1, turns[-1] + 1), len(values) - 1)
                turns.append(start + int(np.argmax(sense * values[start : start + 3])))
            sense, high, low = -1 if falls else 1, j, j
    return [(a, b) for a, b in pairwise([*turns, len(values) - 1]) if b - a + 1 >= _SHORTEST]
