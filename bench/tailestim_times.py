"""Times tailestim on a sample of raw doubles: tailestim_times.py path|bootstrap FILE ROUNDS."""

import statistics
import sys
import timeit

import numpy as np
from tailestim import HillEstimator


def median_seconds(bootstrap: bool, sample: np.ndarray, rounds: int) -> float:
    def fit() -> None:
        HillEstimator(bootstrap=bootstrap, r_bootstrap=500, base_seed=1).fit(sample)

    fit()
    return statistics.median(timeit.repeat(fit, number=1, repeat=rounds))


if __name__ == "__main__":
    work, file, rounds = sys.argv[1:]
    print(median_seconds(work == "bootstrap", np.fromfile(file), int(rounds)))
