"""Colours of the windows, as sRGB and opacity. They stay distinct to colour-blind eyes."""

Tint = tuple[float, float, float, float]


def tint(code: str, opacity: float = 1.0) -> Tint:
    red, green, blue = bytes.fromhex(code.removeprefix("#"))
    return red / 255, green / 255, blue / 255, opacity


BACKGROUND = tint("#0e1116")
CARD = tint("#191e26")
RAISED = tint("#2b333f")
GRID = tint("#232a34")
TEXT = tint("#e9edf2")
MUTED = tint("#94a0b0")
ACCENT = tint("#56b4e9")
GOOD = tint("#3ecf9a")
CAUTION = tint("#f0b429")
DANGER = tint("#ff6b5e")
ALARM = tint("#a61b1b")
NEIGHBOUR = tint("#aab4c2")
PERTURBED = tint("#e69f00")
MODELS = tuple(
    tint(code) for code in ("#f0e442", "#cc79a7", "#3ecf9a", "#ff6b5e", "#b39dff", "#ffffff")
)
