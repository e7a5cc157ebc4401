"""Questions that take several solves: comparisons, sweeps, stress tests, calibration."""
