"""The figures' theme as CSS, so that pages and charts cannot drift.

Plotly paints each part of its SVG with a literal colour. On a dark screen, a rule for each colour
of the palette repaints those parts. The figure itself stays light, and so do its saved picture and
its print.
"""

from hubarc.reports.figures import theme

# Plotly's own colour for a button that is pressed.
_PRESSED = "#f4faff"


def theme_css() -> str:
    """Return the palette as CSS properties, and the rules for a dark screen."""
    light, dark = (
        "".join(f"--{name}:{pair[side]};" for name, pair in theme.PALETTE.items())
        for side in (0, 1)
    )
    names = {pair[0]: name for name, pair in theme.PALETTE.items()} | {_PRESSED: "pale-blue"}
    repainting = "".join(_repaint(colour, name) for colour, name in names.items())
    return (
        f":root{{--font:{theme.FONT};{light}}}"
        f"@media screen and (prefers-color-scheme:dark){{:root{{{dark}}}{repainting}}}"
    )


def _repaint(colour: str, name: str) -> str:
    rgb = f"rgb{tuple(bytes.fromhex(colour[1:]))}"
    return "".join(
        f'.figure :is([style*="{paint}: {rgb}"],[{paint}="{rgb}"])'
        f"{{{paint}:var(--{name})!important}}"
        for paint in ("fill", "stroke")
    )
