"""Who the bundled avatars are, and what they wear. Colours are sRGB in hexadecimal."""

import zlib
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Hair:
    style: Literal["short", "cropped", "balding", "curly", "bob", "long", "ponytail", "bun"]
    colour: str
    beard: float = 0.0  # 0.3 is stubble


@dataclass(frozen=True)
class Top:
    kind: Literal["tee", "polo", "shirt", "sweater", "hoodie", "jacket", "quilted"]
    colour: str
    pattern: Literal["plain", "heather", "stripes", "check", "dots"] = "plain"
    second: str = "e6e2d8"  # of the pattern, or of what shows under a jacket
    tucked: bool = False


@dataclass(frozen=True)
class Bottom:
    kind: Literal["jeans", "slim jeans", "chinos", "shorts", "skirt"]
    colour: str


@dataclass(frozen=True)
class Shoes:
    kind: Literal["trainers", "leather"]
    colour: str


@dataclass(frozen=True)
class Person:
    name: str
    age: float
    height: float  # barefoot
    weight: float  # -1 to 1
    muscle: float  # -1 to 1
    ancestry: dict[str, float]  # shares of MakeHuman's three sets of morph targets
    skin: str
    hair: Hair
    top: Top
    bottom: Bottom
    shoes: Shoes
    backpack: str = ""

    @property
    def sex(self) -> Literal["female", "male"]:
        return "female" if self.name.startswith("woman") else "male"

    @property
    def seed(self) -> int:
        return zlib.crc32(self.name.encode()) % 100_000


_AFRICAN, _ASIAN, _EUROPEAN = {"african": 1.0}, {"asian": 1.0}, {"caucasian": 1.0}
_MIXED = {"african": 0.25, "asian": 0.25, "caucasian": 0.5}
_AFRO_EURO, _SOUTHERN = {"african": 0.6, "caucasian": 0.4}, {"african": 0.2, "caucasian": 0.8}
_BLACK, _DARK, _BROWN, _AUBURN = "241f1e", "382a22", "5a402d", "66402e"
_BLOND, _GREY, _WHITE = "9a8260", "7f7b77", "a5a29e"

CAST = (
    Person("woman-01", 24, 1.66, -0.1, 0.0, _EUROPEAN, "c8a189", Hair("long", _BROWN),
           Top("sweater", "3f7d75", "heather"),
           Bottom("slim jeans", "33425c"), Shoes("trainers", "d8d6d0")),
    Person("woman-02", 31, 1.64, 0.2, 0.1, _AFRICAN, "714d3c", Hair("curly", _BLACK),
           Top("tee", "bf9a4a"),
           Bottom("jeans", "4a6384"), Shoes("trainers", "d0cec8")),
    Person("woman-03", 27, 1.56, -0.2, 0.0, _ASIAN, "c5a080", Hair("bob", _BLACK),
           Top("shirt", "d9d6cf"),
           Bottom("skirt", "39405a"), Shoes("leather", "2b2626")),
    Person("woman-04", 22, 1.70, -0.1, 0.3, _EUROPEAN, "cea992", Hair("ponytail", _BLOND),
           Top("hoodie", "8d8f94", "heather"),
           Bottom("slim jeans", "2a2c31"), Shoes("trainers", "b5707a")),
    Person("woman-05", 46, 1.60, 0.6, -0.1, _MIXED, "aa8166", Hair("bun", _DARK),
           Top("sweater", "8a3543"),
           Bottom("chinos", "34343a"), Shoes("leather", "3a2a24")),
    Person("woman-06", 67, 1.58, 0.3, -0.3, _EUROPEAN, "c8a38e", Hair("bob", _WHITE),
           Top("quilted", "586f94"),
           Bottom("chinos", "a59a86"), Shoes("leather", "5a4030")),
    Person("woman-07", 35, 1.72, 0.0, 0.2, _AFRICAN, "583c30", Hair("bun", _BLACK),
           Top("jacket", "b39570", second="30302f"),
           Bottom("slim jeans", "2b3548"), Shoes("leather", "282424")),
    Person("woman-08", 20, 1.59, 0.0, 0.0, _ASIAN, "c29877", Hair("ponytail", _BLACK),
           Top("tee", "dcd8cf", "stripes", "2f3a58"),
           Bottom("jeans", "6f8aa8"), Shoes("trainers", "30323a"), "8c4a3a"),
    Person("woman-09", 29, 1.63, 0.1, 0.0, _EUROPEAN, "d0ac98", Hair("long", _AUBURN),
           Top("tee", "42603f"),
           Bottom("skirt", "8f7355"), Shoes("trainers", "d6d2c8")),
    Person("woman-10", 38, 1.55, 0.4, 0.0, _MIXED, "956b51", Hair("long", _BLACK),
           Top("shirt", "b8604c", "dots"),
           Bottom("slim jeans", "3b4e6c"), Shoes("leather", "6b4830")),
    Person("woman-11", 56, 1.53, 0.2, -0.1, _ASIAN, "bc9778", Hair("bob", _DARK),
           Top("sweater", "9a86ac", "heather"),
           Bottom("chinos", "45464e"), Shoes("trainers", "8a8c92")),
    Person("woman-12", 52, 1.65, 0.9, 0.0, _AFRICAN, "654435", Hair("curly", "3d3835"),
           Top("shirt", "2f7089"),
           Bottom("skirt", "2e2d33"), Shoes("leather", "2a2525")),
    Person("woman-13", 33, 1.76, -0.2, 0.1, _EUROPEAN, "c39a80", Hair("bun", _BROWN),
           Top("shirt", "9db6d2", tucked=True),
           Bottom("chinos", "2e3548"), Shoes("leather", "70482c")),
    Person("woman-14", 25, 1.61, 0.1, 0.3, _MIXED, "b1896c", Hair("ponytail", _DARK),
           Top("tee", "c9777c", "heather"),
           Bottom("shorts", "4d6483"), Shoes("trainers", "d9d7d2")),
    Person("woman-15", 43, 1.68, 0.5, 0.0, _EUROPEAN, "cba58f", Hair("bob", _BLOND),
           Top("jacket", "2f3036", second="b8c0cc"),
           Bottom("jeans", "506a8c"), Shoes("leather", "40302a")),
    Person("woman-16", 23, 1.67, -0.3, 0.0, _AFRO_EURO, "8c634b", Hair("long", _DARK),
           Top("sweater", "d8ccb4"),
           Bottom("jeans", "575e45"), Shoes("trainers", "2c2c30")),
    Person("man-01", 28, 1.80, 0.1, 0.4, _AFRICAN, "614134", Hair("cropped", _BLACK, 0.5),
           Top("tee", "a83c34"),
           Bottom("jeans", "374a69"), Shoes("trainers", "2e2f34")),
    Person("man-02", 34, 1.77, 0.1, 0.1, _EUROPEAN, "c1987f", Hair("short", _BROWN, 0.3),
           Top("shirt", "8f3a36", "check", "262a38"),
           Bottom("jeans", "30394c"), Shoes("leather", "6a452c")),
    Person("man-03", 24, 1.69, -0.1, 0.0, _ASIAN, "be9775", Hair("short", _BLACK),
           Top("hoodie", "35455f"),
           Bottom("chinos", "ab9978"), Shoes("trainers", "d6d4ce")),
    Person("man-04", 66, 1.72, 0.5, -0.2, _EUROPEAN, "c29985", Hair("balding", _WHITE),
           Top("sweater", "6d83a6", "heather"),
           Bottom("chinos", "756b58"), Shoes("leather", "4a3226")),
    Person("man-05", 41, 1.74, 0.3, 0.1, _MIXED, "9e765b", Hair("short", _BLACK, 0.9),
           Top("shirt", "b4c6dc", tucked=True),
           Bottom("chinos", "3a3c44"), Shoes("leather", "262323")),
    Person("man-06", 21, 1.86, -0.3, 0.0, _EUROPEAN, "cba690", Hair("short", _BLOND),
           Top("tee", "8f9296", "heather"),
           Bottom("slim jeans", "2c2e33"), Shoes("trainers", "3c5078"), "3c4a3c"),
    Person("man-07", 53, 1.76, 0.8, 0.1, _AFRICAN, "52382e", Hair("cropped", "4a4643", 0.6),
           Top("polo", "d5d1c6"),
           Bottom("chinos", "323a50"), Shoes("leather", "52362a")),
    Person("man-08", 47, 1.65, 0.3, 0.0, _ASIAN, "b6906f", Hair("short", "34312f"),
           Top("jacket", "565d42", second="c8c8c4"),
           Bottom("jeans", "435672"), Shoes("trainers", "77797e")),
    Person("man-09", 30, 1.73, 0.2, 0.6, _MIXED, "ac8467", Hair("cropped", _DARK, 0.35),
           Top("tee", "2f6f72"),
           Bottom("shorts", "a8997c"), Shoes("trainers", "cfcdc8")),
    Person("man-10", 38, 1.83, 0.9, 0.2, _EUROPEAN, "c79d87", Hair("short", _AUBURN, 0.9),
           Top("quilted", "2e3138"),
           Bottom("jeans", "536c8c"), Shoes("leather", "7a5434")),
    Person("man-11", 22, 1.78, -0.2, 0.2, _AFRICAN, "77513d", Hair("curly", _BLACK),
           Top("hoodie", "a9823f"),
           Bottom("slim jeans", "3a3d44"), Shoes("trainers", "dad8d2")),
    Person("man-12", 70, 1.62, 0.1, -0.3, _ASIAN, "b69172", Hair("short", _GREY),
           Top("shirt", "cfcabb", "check", "5f7590", tucked=True),
           Bottom("chinos", "55565a"), Shoes("leather", "2c2726")),
    Person("man-13", 57, 1.79, 0.2, 0.0, _EUROPEAN, "bb9178", Hair("short", _GREY, 0.4),
           Top("jacket", "33405c", second="d8d6d0"),
           Bottom("chinos", "8d8b86"), Shoes("leather", "5c3a26")),
    Person("man-14", 26, 1.68, 0.0, 0.0, _MIXED, "855f47", Hair("short", _BLACK, 0.3),
           Top("polo", "5a3550", "stripes", "b9b2b0"),
           Bottom("jeans", "64809f"), Shoes("trainers", "8a3a34")),
    Person("man-15", 32, 1.75, 0.1, 0.3, _ASIAN, "c19c7c", Hair("cropped", _BLACK),
           Top("sweater", "3d5a44"),
           Bottom("slim jeans", "2e3a52"), Shoes("trainers", "c9c5ba"), "2e3036"),
    Person("man-16", 45, 1.71, 0.5, 0.0, _SOUTHERN, "b48b74", Hair("balding", _DARK, 0.7),
           Top("tee", "b9683a", "heather"),
           Bottom("chinos", "4b4f42"), Shoes("trainers", "4a4c52")),
)  # fmt: skip
