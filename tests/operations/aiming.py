"""A Schemathesis hook that points most requests at stored records, instead of at a 404."""

import json
import os
import random

import schemathesis

TARGETS = json.loads(os.environ["FUZZ_TARGETS"])


@schemathesis.hook
def before_call(context, case, kwargs):
    parts = [part for part in (case.path_parameters, case.query, case.body) if type(part) is dict]
    chance = random.Random(ascii(parts))
    # Schemathesis also learns ids from answers, and must not delete what other requests need.
    is_deletion = case.method.upper() == "DELETE"
    if chance.random() < 0.2 and not is_deletion:
        return
    known = TARGETS["disposable" if is_deletion else "kept"]
    for part in parts:
        part.update({key: chance.choice(known[key]) for key in part if key in known})
    if type(case.body) is dict and "alpha" in case.body and chance.random() < 0.5:
        case.body.update(hubs=3, arcs=1, alpha=0.5)
        # Only a given network can be submitted as today's.
        if type(case.query) is dict and case.body.get("kind") != "evaluate":
            case.query.pop("today", None)
