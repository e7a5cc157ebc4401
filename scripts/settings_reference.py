"""Write docs/settings.md from the settings' declarations: python -m scripts.settings_reference"""

from pathlib import Path

from hubarc.limits import MAX_VALUE
from hubarc.problem.fleet_settings import FLEET_SETTINGS
from hubarc.problem.parameters import SETTINGS
from hubarc.solvers.options import METHOD_OPTIONS

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
_HEAD = """# Settings

A setting has one name in Python and the API, and a flag in the command.
[The model](solver.md) says how they combine.
`python -m scripts.settings_reference` writes this page.
"""


def _values(setting):
    if not setting.is_numeric:
        lists = {"flag": "true or false", "places": "node ids", "arcs": "pairs of node ids"}
        lists["ties"] = "pairs of a place's id and its hub's"
        return lists.get(setting.kind) or ", ".join(f"`{each}`" for each in setting.choices)
    top = f"to {setting.high:,g}" if setting.high < MAX_VALUE else "or more"
    return f"{setting.low:g} {top}{f', in {setting.unit}' if setting.unit else ''}"


def page():
    settings, lines = (
        [*SETTINGS.values(), *FLEET_SETTINGS.values(), *METHOD_OPTIONS.values()],
        [_HEAD],
    )
    for group in dict.fromkeys(each.group for each in settings):
        lines.append(f"## {group}\n\n| name | flag | values | default | meaning |\n{'|---' * 5}|")
        for each in settings:
            if each.group == group:
                default = str(each.unset or each.default).lower()
                default = default.removesuffix(".0").replace("()", "none")
                cells = f"`{each.name}`", f"`{each.flag}`", _values(each)
                cells += (
                    "set by the vehicles" if each.is_required else default,
                    f"{each.label}. {each.help}",
                )
                lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
