"""Where a form puts the settings that are off the main path."""

from collections.abc import Collection

from hubarc.problem import Instance
from hubarc.problem.parameters import FIXED, NETWORK, OF_ARCS, PROMISE, ROUTES, SETTINGS, TRANSPORT
from hubarc.problem.settings import Setting

# A group that is not named here gets a fold of its own. The others have their own places.
_FOLDS = {
    **dict.fromkeys((TRANSPORT, FIXED), "More costs"),
    **dict.fromkeys((NETWORK, ROUTES, PROMISE), "Routes and delivery promise"),
}


def folds(choosing: bool, shown: Collection[str]) -> dict[str, dict[str, list[Setting]]]:
    """Return each fold's groups of the settings that are not `shown` above them.

    A form that is not `choosing` has only the costs.
    """
    placed = {SETTINGS["model"].group, SETTINGS["open"].group}
    found: dict[str, dict[str, list[Setting]]] = {}
    for each in SETTINGS.values():
        if each.group not in placed and each.name not in shown and (choosing or each.prices):
            fold = found.setdefault(_FOLDS.get(each.group, each.group), {})
            fold.setdefault(each.group, []).append(each)
    return found


def needs(setting: Setting, instance: Instance) -> tuple[str, ...]:
    """Return the settings of which one must be given for this one to show."""
    own = {"speed": instance.hours is not None, "hub_capacity": bool(capacity_count(instance))}
    return () if any(own.get(name) for name in setting.needs) else setting.needs


def barred_by(setting: Setting) -> str | None:
    """Return the choice, as `name=value`, under which a setting means nothing."""
    if setting.name == "overflow_cost":
        return "capacity_counts=none"
    return "allocation=single" if setting.name in OF_ARCS else None


def blank_means(setting: Setting, instance: Instance) -> str:
    """Return the words for a field that is left blank, if it has any."""
    if setting.name == "hub_capacity" and capacity_count(instance):
        return "Only places' own"
    return setting.unset or ""


def capacity_count(instance: Instance) -> int:
    """Return how many places have a capacity of their own."""
    return sum(node.capacity is not None for node in instance.nodes)
