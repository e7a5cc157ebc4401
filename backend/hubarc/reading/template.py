"""A filled-in workbook for planners to overwrite with their own data."""

import io
from collections.abc import Sequence
from dataclasses import astuple
from functools import cache

import xlsxwriter

from hubarc.reading.example import example_instance
from hubarc.reading.presets import example_vehicles

_PLACES = 12
_BLANK = ("handling cost", "capacity")
_CONDITIONS = ("transport factor", "set-up factor", "outages", "flows", "distances")
_ADVICE = (
    "Replace the rows of the other sheets with your own, and keep their headings.",
    "The cities here are real. Their flows and costs are invented.",
    "Locations: one row for each place. Only id, lat and lon are needed. Use x and y for a plane.",
    "The set-up cost is paid if the place becomes a hub. Write no under candidate if it may not.",
    "The handling cost is paid for each unit that passes a hub there. If blank, the run sets it.",
    "The capacity is the most flow that a hub there can take. If blank, the run sets it.",
    "Flows: one row for each origin and destination, with one column of volumes for each scenario.",
    "For a single forecast, keep one column, call it volume, and delete the sheet Scenarios.",
    "For a range, call three columns low, likely and high, delete the sheet Scenarios, and choose "
    "low and high flows when you upload.",
    "Scenarios: the probabilities must add up to 1. Without them, all are equally likely.",
    "A transport or set-up factor of 1.2 makes that a fifth dearer in the scenario. Blank is 1.",
    "Outages are hubs that are out of action in it: ids or names, with commas between them.",
    "A new row needs no column of flows: write under flows which of the others it shares.",
    "For a closed or slower road, list the changed pairs on a sheet with the columns origin, "
    "destination and distance, and write that sheet's name under distances.",
    "Distances are great circles, in kilometres unless you name another unit, such as miles.",
    "For road distances, add a sheet called Distances with "
    "the columns origin, destination and distance.",
    "For travel times, add a sheet called Hours with the columns origin, destination and hours.",
    "Vehicles: what each type holds, in the unit of the flows, and what it costs. Those here are "
    "examples: replace them, or delete the sheet. CO2 and speed may be blank.",
)


@cache
def template_workbook() -> bytes:
    """Return an xlsx file with a corner of the bundled example."""
    example = example_instance()
    scenarios, nodes = example.scenarios, example.nodes[:_PLACES]
    assert scenarios is not None
    blank = [None] * len(_BLANK)
    sheets: dict[str, list[Sequence[object]]] = {
        "Read me": [["How to fill in this workbook"], *([line] for line in _ADVICE)],
        "Locations": [
            ["id", "name", "lat", "lon", "setup cost", "candidate", "region", *_BLANK],
            *([n.id, n.name, n.lat, n.lon, n.setup_cost, "yes", n.region, *blank] for n in nodes),
        ],
        "Flows": [
            ["origin", "destination", *scenarios.names],
            *(
                [origin.id, destination.id, *scenarios.flows[:, row, column].round().tolist()]
                for row, origin in enumerate(nodes)
                for column, destination in enumerate(nodes)
                if row != column
            ),
        ],
        "Scenarios": [
            ["scenario", "probability", *_CONDITIONS],
            *(
                [name, probability, *[None] * len(_CONDITIONS)]
                for name, probability in zip(
                    scenarios.names, scenarios.probabilities.tolist(), strict=True
                )
            ),
        ],
        "Vehicles": [
            ["name", "capacity", "distance cost", "trip cost", "co2", "speed"],
            *(astuple(each) for each in example_vehicles(example)),
        ],
    }
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F7"})
        # As text, an id such as 01067 keeps its zero when it is typed in.
        text = book.add_format({"num_format": "@"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for column, title in enumerate(rows[0]):
                is_label = title in ("id", "origin", "destination", "scenario", "outages")
                width = max(len(str(row[column])) for row in rows) + 3
                sheet.set_column(column, column, width, text if is_label else None)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, None if number else heading)
            sheet.freeze_panes(1, 0)
    return output.getvalue()
