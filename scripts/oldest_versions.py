"""Print pip constraints that hold each dependency at the lowest version that we allow."""

import re
import sys
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
_BOUNDED = re.compile(r"(?P<name>[\w.-]+)(\[.*\])?>=(?P<version>[\d.]+)")


def needed_by_users(project: dict, extra: str = "all") -> list[str]:
    """The dependencies with those of an extra, which may name other extras of ours."""
    needed = dict.fromkeys(project["dependencies"])
    for requirement in project["optional-dependencies"][extra]:
        name, _, extras = requirement.rstrip("]").partition("[")
        if name != project["name"]:
            needed[requirement] = None
            continue
        for other in extras.split(","):
            needed |= dict.fromkeys(needed_by_users(project, other))
    return list(needed)


def oldest(requirement: str) -> str:
    if not (found := _BOUNDED.match(requirement)):
        sys.exit(f"{requirement} needs a lower bound in pyproject.toml, as in name>=1.2")
    return f"{found['name']}=={found['version']}"


if __name__ == "__main__":
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    print(*map(oldest, needed_by_users(project)), sep="\n")
