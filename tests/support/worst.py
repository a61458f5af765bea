"""The largest of some errors. A NaN among them wins, where Python's and pandas's `max` would pass over it."""

import numpy as np


def worst(errors):
    return np.abs(np.array(list(errors), float)).max()
