"""Fails if the imports of `src/` form a cycle, point upward, or if the core spells a flag.

An import is followed through re-exports to the file that defines its item. Tests are left out.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]

# A folder imports only from later lines. Folders on one line are peers, and do not import each other.
LAYERS = [
    ["python"],
    ["cli"],
    ["api", "slurm"],
    ["run"],
    ["job", "analysis"],
    ["store", "engines"],
    ["search"],
    ["spec"],
    ["fields", "simd"],
    ["arith"],
]
PEER_ENGINES = {"carmichael", "pseudoprime", "lucas", "window"}
ADAPTERS = {"cli", "python", "slurm"}

# These are options of mpirun and srun.
FOREIGN_FLAGS = {"--bind-to", "--cpus-per-task", "--mpi"}


def read_modules(source: Path) -> dict[Module, str]:
    """The code of each module, without its comments and its tests."""
    modules = {}
    for path in sorted(source.rglob("*.rs")):
        parts = path.relative_to(source).with_suffix("").parts
        if parts == ("main",) or any(part.endswith(("tests", "testing")) for part in parts):
            continue
        code = re.sub(r"^ *//.*", "", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
        code = re.split(r"^#\[cfg\(test\)\]\n(?:pub\S* )?mod \w+ \{", code, flags=re.MULTILINE)[0]
        modules[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = code
    return modules


def expand(tree: str) -> Iterator[list[str]]:
    """The paths of a `use` tree such as `a::{b, c::{d, e}}`."""
    groups: list[list[str]] = [[]]
    path: list[str] = []
    for token in re.findall(r"\w+|[{},]", re.sub(r" as \w+", "", tree)) + [","]:
        if token == "{":
            groups.append(groups[-1] + path)
            path = []
        elif token in ",}":
            if path:
                yield groups[-1] + [name for name in path if name != "self"]
            path = []
            if token == "}":
                groups.pop()
        else:
            path.append(token)


def paths(code: str, *, exported: bool) -> Iterator[list[str]]:
    """The paths that some code re-exports, or else those that it uses."""
    statement = re.compile(r"^ *(pub\S* )?use ([^;]*);", re.MULTILINE)
    for visibility, tree in statement.findall(code):
        if bool(visibility) == exported:
            yield from expand(tree)
    if not exported:
        for path in re.findall(r"(?<![\w:$])\w+(?:::\w+)+", statement.sub("", code)):
            yield path.split("::")


def resolve(modules: dict[Module, str], start: Module, path: list[str]) -> Module:
    """The module that defines the item at a path. An item of another crate gives `start`."""
    module = start
    for name in path:
        if name == "crate":
            module = ()
        elif name == "super":
            module = module[:-1]
        elif (*module, name) in modules:
            module = (*module, name)
        else:
            exports = [export for export in paths(modules[module], exported=True) if export[-1] == name]
            is_own = not exports or len(exports[0]) == 1
            return module if is_own else resolve(modules, module, exports[0])
    return module


def imports(modules: dict[Module, str]) -> Iterator[tuple[Module, Module]]:
    for module, code in modules.items():
        used = list(paths(code, exported=False))
        # After `use crate::store`, the path `store::pack` names an item of that module.
        aliases = {path[-1]: path for path in used if path[0] in ("crate", "super") and len(path) > 1}
        for path in used:
            target = resolve(modules, module, aliases.get(path[0], path[:1]) + path[1:])
            is_only_a_folder = path[-1:] == list(target[-1:]) and any(
                other[:-1] == target for other in modules
            )
            if target != module and not is_only_a_folder:
                yield module, target


def name(module: Module) -> str:
    return "::".join(module) or "crate"


def cycles(edges: set[tuple[Module, Module]]) -> Iterator[str]:
    """A cycle among the files, and one among the folders of any folder."""
    among_files: dict[Module, set[Module]] = defaultdict(set)
    among_folders: dict[Module, set[Module]] = defaultdict(set)
    for source, target in edges:
        among_files[source].add(target)
        depth = next((i for i, (a, b) in enumerate(zip(source, target, strict=False)) if a != b), None)
        if depth is not None:
            among_folders[source[: depth + 1]].add(target[: depth + 1])
    for graph in [among_files, among_folders]:
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            yield "a cycle of imports: " + " -> ".join(map(name, reversed(error.args[1])))


def wrong_directions(edges: set[tuple[Module, Module]]) -> Iterator[str]:
    layers = {folder: level for level, line in enumerate(LAYERS) for folder in line}
    for source, target in sorted(edges):
        if not source or not target:
            continue
        if source[0] != target[0] and target[0] in layers:
            # A file that serves all folders, such as `error`, lies below all but `arith`.
            if layers[target[0]] <= layers.get(source[0], len(LAYERS) - 2):
                yield f"{name(source)} imports {name(target)}, which is not below it"
        elif source[0] == target[0] == "engines" and source[1:2] != target[1:2] and target[1] in PEER_ENGINES:
            yield f"{name(source)} imports the engine {target[1]}"


def spelled_flags(modules: dict[Module, str]) -> Iterator[str]:
    for module, code in modules.items():
        if module and module[0] not in ADAPTERS:
            for flag in sorted(set(re.findall(r"(?<!-)--[a-z][a-z-]*", code)) - FOREIGN_FLAGS):
                yield f"{name(module)} spells the flag {flag}; name it with `spelling::field`"


def faults(source: Path) -> list[str]:
    modules = read_modules(source)
    edges = set(imports(modules))
    return [*cycles(edges), *wrong_directions(edges), *spelled_flags(modules)]


if __name__ == "__main__":
    found = faults(Path(sys.argv[1]))
    sys.exit("\n".join(found) if found else 0)
