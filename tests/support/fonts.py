"""A font made for tests: every letter of it is one solid bar."""

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

BAR = (0.8, 0.2)  # its width and height, in ems


def write_font(path, letters):
    pen, (width, height) = TTGlyphPen(None), (round(1000 * side) for side in BAR)
    pen.moveTo((0, 0))
    for corner in (0, height), (width, height), (width, 0):
        pen.lineTo(corner)
    pen.closePath()
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder([".notdef", "bar"])
    builder.setupCharacterMap(dict.fromkeys([*range(0x20, 0x7F), *map(ord, letters)], "bar"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "bar": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "bar": (1000, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Bars", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return path
