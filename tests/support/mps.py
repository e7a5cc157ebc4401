"""Solves an MPS file with OR-Tools' own reader."""

from ortools.linear_solver.python import model_builder


def solve_mps(text):
    """Return the optimum, and the names of the columns that are 1 there."""
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_string(text)
    solver.set_solver_specific_parameters("limits/gap = 0")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    columns = map(model.var_from_index, range(model.num_variables))
    return solver.objective_value, [each.name for each in columns if solver.value(each) > 0.5]
