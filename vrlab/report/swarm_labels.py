"""Words for a swarm's settings and measures."""

from collections.abc import Mapping

_LABELS = {
    "polarisation": "Polarisation",
    "milling": "Milling",
    "milling_either_way": "Milling either way",
    "nearest_neighbour": "Nearest neighbour ({unit})",
    "minimum_distance": "Minimum distance ({unit})",
    "extent": "Extent ({unit})",
    "vertical_extent": "Vertical extent ({unit})",
    "mean_speed": "Mean speed ({unit}/s)",
    "speed_sd": "SD of speed ({unit}/s)",
    "heading_sd": "SD of heading (°)",
    "spacing": "spacing ({unit})",
    "width": "width ({unit})",
    "speed": "speed ({unit}/s)",
    "speed_spread": "speed spread (± {unit}/s)",
    "heading_spread": "heading spread (± °)",
    "field_of_view": "field of view (°)",
    "duration": "duration (s)",
    "step": "step (s)",
}

DEFINITIONS = {
    "polarisation": "length of the mean heading vector: 1 when all face the same way",
    "milling": "|mean of r × u|, for unit vectors from the centre (r) and along the heading (u): "
    "1 when all circle the same way",
    "milling_either_way": "mean of |r × u|: about 0.64 for random headings, near 1 in a mill with "
    "traffic both ways. A line abreast also scores high, so read it with polarisation",
    "nearest_neighbour": "mean distance from an agent's centre to the nearest other",
    "minimum_distance": "the least distance between two centres; below the width, bodies overlap",
    "extent": "the largest horizontal distance between two agents",
    "vertical_extent": "the largest difference in height",
    "mean_speed": "along the heading; negative when walking backwards",
    "speed_sd": "across agents",
    "heading_sd": "across agents, about their circular mean",
}


def label(key: str, unit: str) -> str:
    return _LABELS.get(key, "{key}").format(unit=unit, key=key)


def describe_levels(levels: Mapping[str, object]) -> str:
    return ", ".join(
        str(value) if key in ("case", "model") else f"{key.replace('_', ' ')} {value}"
        for key, value in levels.items()
    )
