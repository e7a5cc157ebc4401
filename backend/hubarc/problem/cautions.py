"""What a planner should hear before a solve that is allowed, but may not be what they meant."""

from hubarc.formatting import listed
from hubarc.problem.instance import Instance
from hubarc.problem.parameters import Parameters


def cautions(instance: Instance, parameters: Parameters, choosing: bool = True) -> list[str]:
    """Return a sentence or two for each setting that will not do what one might think.

    Work that only prices networks is not `choosing` hubs.
    """
    found = []
    is_priced = parameters.hub_cost or any(n.setup_cost for n in instance.nodes if n.candidate)
    if choosing and parameters.hubs is None and not is_priced:
        found.append(
            "Nothing limits or prices hubs, so every place that can be a hub may become one. "
            "Give a number of hubs, or a hub cost."
        )
    if parameters.speed is not None and instance.hours is not None:
        found.append("The instance has its own travel hours, so the speed is not used.")
    own = (node.handling_cost is not None for node in instance.nodes if node.candidate)
    if parameters.handling_cost and all(own):
        found.append("Every candidate has its own handling cost, so the one given is not used.")
    rooms = [node.capacity is not None for node in instance.nodes if node.candidate]
    given = [n for n in ("hub_capacity", "overflow_cost") if getattr(parameters, n) is not None]
    if parameters.capacity_counts == "none" and given:
        verb = "is" if len(given) == 1 else "are"
        found.append(f"Capacities are set aside, so {listed(given)} {verb} not used.")
    elif "hub_capacity" in given and all(rooms):
        found.append("Every candidate has its own capacity, so the one given is not used.")
    elif parameters.capacity_counts == "collected" and not (given or any(rooms)):
        found.append("No candidate has a capacity, so the way to count it changes nothing.")
    return found
