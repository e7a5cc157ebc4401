"""A network as GeoJSON (RFC 7946), for a geographic information system."""

from typing import Any

import numpy as np

from hubarc.errors import InputError
from hubarc.problem import Instance
from hubarc.reports.answer import Answer, lanes
from hubarc.reports.formats.features import Feature, line_feature, place_feature
from hubarc.reports.wording import caveats


def check_geographic(instance: Instance) -> None:
    """Refuse an instance that is not on the globe."""
    if instance.coordinates != "geographic":
        lacking = next(node for node in instance.nodes if node.lat is None)
        raise InputError(
            f"GeoJSON needs a latitude and a longitude for every place, and {lacking.label!r} has "
            "none. Add them to the locations, or export Excel or CSV."
        )


def feature_collection(answer: Answer) -> dict[str, Any]:
    """Return a point for each place, and a line for each arc, spoke, direct lane and late pair."""
    instance = answer.instance
    check_geographic(instance)
    traffic = answer.traffic()
    isolated = traffic.network.isolated_hubs
    features, loads = [], {each.hub: each for each in answer.result.hub_loads}
    for position, node in enumerate(instance.nodes):
        is_hub = position in traffic.hubs
        properties: dict[str, Any] = {"flow": float(traffic.totals[position])}
        if is_hub:
            properties |= {
                "volume": traffic.hubs[position],
                "setup_cost": answer.setup_cost(node.id),
            }
            properties["isolated"] = position in isolated
        if is_hub and (names := answer.outages.get(node.id)):
            properties["out_in"] = names
        if stranded := float(traffic.stranded[position]):
            properties["stranded_flow"] = stranded
        if load := loads.get(node.id):
            properties |= {"load": load.load, "capacity": load.capacity, "full": load.full}
            properties |= {"overflow": load.overflow, "saving": load.saving}
        if answer.result.allocation:
            properties["hub"] = answer.result.allocation[node.id]
        features.append(place_feature(instance, position, "hub" if is_hub else "place", properties))
    for arc, volume in traffic.arcs.items():
        state: dict[str, Any] = {
            "used": volume > 0,
            "in_every_scenario": arc not in traffic.part_time,
        }
        state |= {"running_cost": answer.arc_costs[arc]} if answer.parameters.prices_arcs else {}
        features.append(line_feature(instance, arc, {"kind": "arc", "volume": volume} | state))
    for place, hub in np.argwhere(traffic.spokes).tolist():
        volume = float(traffic.spokes[place, hub])
        features.append(line_feature(instance, (place, hub), {"kind": "spoke", "volume": volume}))
    for kind, flows in (("direct", traffic.direct), ("late", traffic.late)):
        for lane, volume in lanes(flows).items():
            features.append(line_feature(instance, lane, {"kind": kind, "volume": volume}))
    return collected(instance, features)


def collected(instance: Instance, features: list[Feature]) -> dict[str, Any]:
    """Return the features as one document, with any doubts about the data."""
    doubts = {"warnings": found} if (found := caveats(instance)) else {}
    return {"type": "FeatureCollection", "name": instance.name, **doubts, "features": features}
