"""What a package requires on this system. As a script, it prints what is not installed."""

import sys
from collections.abc import Iterator
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def required(*roots: str) -> Iterator[tuple[Requirement, metadata.Distribution | None]]:
    """These and all that they need, each with its installed package, if any."""
    waiting, seen = list(map(Requirement, roots)), set()
    while waiting:
        wanted = waiting.pop()
        if (key := (canonicalize_name(wanted.name), *sorted(wanted.extras))) in seen:
            continue
        seen.add(key)
        package = next(iter(metadata.distributions(name=wanted.name)), None)
        yield wanted, package
        extras = [{"extra": extra} for extra in ("", *wanted.extras)]
        for needed in map(Requirement, (package and package.requires) or ()):
            if not needed.marker or any(map(needed.marker.evaluate, extras)):
                waiting.append(needed)


if __name__ == "__main__":
    for wanted, package in required(*sys.argv[1:]):
        if package is None:
            print(f"{wanted.name}{wanted.specifier}")
