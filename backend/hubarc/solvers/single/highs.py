"""Hands arrays to HiGHS."""

import highspy
import numpy as np

from hubarc.problem.arrays import Floats, Ints


def new_program(costs: Floats, lower: Floats, upper: Floats) -> highspy.Highs:
    """Return a silent linear program with these columns, for the simplex method."""
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    program.setOptionValue("presolve", "off")
    program.setOptionValue("solver", "simplex")
    program.addVars(len(costs), lower, upper)
    program.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    return program


def add_rows(
    program: highspy.Highs, lower: Floats, upper: Floats, rows: Ints, columns: Ints, values: Floats
) -> None:
    """Add rows, given their entries in the order of `rows`, which count from 0."""
    starts = np.searchsorted(rows, np.arange(len(lower))).astype(np.int32)
    program.addRows(len(lower), lower, upper, len(values), starts, columns.astype(np.int32), values)
