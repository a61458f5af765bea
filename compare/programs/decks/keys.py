"""A case file's keys and values, as they are made from a deck."""

from typing import Any

Keys = dict[str, Any]
RIGID = 1e6
"""So many times a member's other stiffness stands in for one that the deck leaves out, or takes as infinite."""


def tidy(item: Any) -> Any:
    """Without the round-off of changing units."""
    if isinstance(item, dict):
        return {key: tidy(value) for key, value in item.items()}
    if isinstance(item, list):
        return [tidy(value) for value in item]
    return float(f"{item:.13g}") + 0.0 if isinstance(item, float) else item


def without_empty(document: Keys) -> Keys:
    return {key: tidy(value) for key, value in document.items() if value}
