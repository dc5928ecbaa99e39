"""Write constraints.txt from the versions installed here. Run it after the tests pass."""

import tomllib
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent


def installed_versions(wanted: list[Requirement]) -> dict[str, str]:
    versions: dict[str, str] = {}
    seen = set()
    while wanted:
        requirement = wanted.pop()
        name = canonicalize_name(requirement.name)
        if (name, frozenset(requirement.extras)) in seen:
            continue
        seen.add((name, frozenset(requirement.extras)))
        package = distribution(name)
        versions[name] = package.version
        for needed in map(Requirement, package.requires or []):
            extras = ("", *requirement.extras)
            if not needed.marker or any(needed.marker.evaluate({"extra": e}) for e in extras):
                wanted.append(needed)
    return versions


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = project["dependencies"] + project["optional-dependencies"]["test"]
    versions = installed_versions([Requirement(line) for line in lines])
    pins = "".join(f"{name}=={version}\n" for name, version in sorted(versions.items()))
    header = "# The versions that the tests passed with. Written by tools/pin_versions.py.\n"
    (ROOT / "constraints.txt").write_text(header + pins, encoding="utf-8")


if __name__ == "__main__":
    main()
