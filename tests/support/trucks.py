"""Runs a load plan on a case of `load_plans`."""

from hubarc.problem import Parameters, from_document
from hubarc.studies.kinds import work_of
from tests.support.load_plans import OPTIONS


def work_for(case, control=None, **more):
    settings = {name: value for name, value in case.settings.items() if name not in OPTIONS}
    study = {name: value for name, value in case.settings.items() if name in OPTIONS}
    parameters = Parameters(alpha=1, **settings)
    return work_of(
        "trucks", from_document(case.document), parameters, "auto", control, study | more
    )


def problem_of(case):
    asked = work_for(case).asked
    return asked.problem(asked.network(asked.study))
