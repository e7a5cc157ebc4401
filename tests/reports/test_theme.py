"""The palette in light and dark, and the layout of charts on a phone."""

import pytest

from hubarc.reports.figures import theme

TEXT = ("ink", "muted", "blue", "navy", "dark-orange", "vermilion", "green", "purple")


def luminance(colour):
    parts = [part / 255 for part in bytes.fromhex(colour[1:])]
    linear = [p / 12.92 if p <= 0.04045 else ((p + 0.055) / 1.055) ** 2.4 for p in parts]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("side", [0, 1], ids=["light", "dark"])
@pytest.mark.parametrize("ground", ["paper", "background", "land"])
def test_text_has_the_contrast_that_wcag_asks_for(side, ground):
    for name in TEXT:
        low, high = sorted(luminance(theme.PALETTE[each][side]) for each in (name, ground))
        assert (high + 0.05) / (low + 0.05) >= 4.5, name


def test_each_colour_has_one_dark_twin():
    light = [pair[0] for pair in theme.PALETTE.values()]
    named = [each for each in vars(theme).values() if isinstance(each, str) and each[:1] == "#"]
    assert sorted(named) == sorted(set(light))


def test_panels_of_rows_are_stacked_on_a_phone_with_the_names_above():
    bars = [{"type": "bar", "x": [1, 2], "y": [0, 1], "xaxis": axis} for axis in ("x", "x2")]
    axes = {"xaxis": theme.axis(domain=[0, 0.5]), "xaxis2": theme.axis(domain=[0.6, 1])}
    wide = theme.figure(bars, "Bars", 200, yaxis=theme.row_axis(["<b>", "B"]), **axes)
    narrow = wide["layout"]["meta"]["narrow"]
    layout = narrow["layout"]

    assert [trace["yaxis"] for trace in narrow["data"]] == ["y", "y2"]
    assert layout["xaxis"]["domain"] == layout["xaxis2"]["domain"] == [0, 1]
    assert layout["yaxis2"]["domain"][1] < layout["yaxis"]["domain"][0]
    assert [each["text"] for each in layout["annotations"]] == ["&lt;b&gt;", "B"] * 2
    assert wide["layout"]["xaxis"]["domain"] == [0, 0.5]
    assert "narrow" not in theme.figure(bars, "No rows", 200, **axes)["layout"]["meta"]
