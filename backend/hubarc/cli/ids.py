"""Reads arcs from the command line, where an id may hold any character."""

from typing import TYPE_CHECKING

from hubarc.errors import InputError

if TYPE_CHECKING:
    from hubarc.problem import Instance

_SEPARATORS = (",", ":", "-", "–")


def arc_ends(instance: "Instance", text: str, noun: str = "arc") -> tuple[str, str]:
    """Split 'A,B' at the one separator that leaves a node's id on both sides."""
    known = set(instance.ids)

    def trimmed(word: str) -> str:
        return word if word in known else word.strip()

    splits = [
        (trimmed(text[:position]), trimmed(text[position + 1 :]))
        for separator in _SEPARATORS
        for position, character in enumerate(text)
        if character == separator
    ]
    fitting = [ends for ends in splits if known.issuperset(ends)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise InputError(
            f"The {noun} {text!r} could join {fitting[0][0]!r} to {fitting[0][1]!r}, or "
            f"{fitting[1][0]!r} to {fitting[1][1]!r}. Separate its ends with another of , : -"
        )
    if not splits:
        one = "an arc" if noun == "arc" else "a place and its hub"
        raise InputError(f"{text!r} is not {one}. Give two node ids with a comma between: A,B")
    # One end is unknown. The caller's look-up names it, and offers the nearest id.
    return max(splits, key=lambda ends: len(known.intersection(ends)))
