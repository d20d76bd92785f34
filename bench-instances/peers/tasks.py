"""For each kind of task: its files, and the commands with which shapesat and its peers answer it."""

import gzip
import itertools
import lzma
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

Commands = dict[str, list[str]]
FILES = ["-s", "schema.ssl", "-d", "data.nt"]
LISTED = "100000"
KISSAT = shutil.which("kissat") or str(Path(sysconfig.get_path("purelib"), "sage_wheels", "bin", "kissat"))


def packaged(*arguments: str) -> list[str]:
    return [sys.executable, str(Path(__file__).resolve().with_name("solvers.py")), *arguments]


class Workshop:
    """The folder of one instance. Nothing that is done here is timed."""

    def __init__(self, binary: str, root: Path, folder: Path) -> None:
        self.binary, self.root, self.folder = binary, root, folder

    def shapesat(self, *arguments: str) -> None:
        subprocess.run([self.binary, *arguments], cwd=self.folder, check=True, capture_output=True)

    def unpack(self, names: Iterable[str], to: str) -> str:
        """Joins files under the root, each of which may be packed."""
        with (self.folder / to).open("wb") as joined:
            for name in names:
                path = next(it for end in ("", ".xz", ".gz") if (it := self.root / (name + end)).exists())
                unpackers: dict[str, Callable[[bytes], bytes]] = {".xz": lzma.decompress, ".gz": gzip.decompress}
                joined.write(unpackers.get(path.suffix, bytes)(path.read_bytes()) + b"\n")
        return to

    def instance(self, words: Sequence[str]) -> None:
        """`generate FAMILY FLAGS...`, or `reduce PROBLEM FILE FLAGS...`."""
        if words[0] == "reduce":
            words = [*words[:2], self.unpack(words[2:3], "source" + Path(words[2]).suffix), *words[3:]]
        self.shapesat(*words, "--output", ".")

    def rows(self, pattern: str) -> list[list[str]]:
        """The words on each line of the one file with such a name."""
        (path,) = self.folder.glob(pattern)
        return [
            line.split() for line in path.read_text(errors="replace").partition("\n%")[0].splitlines() if line.strip()
        ]

    def write_cnf(self, clauses: Sequence[Sequence[int]]) -> None:
        variables = max(abs(literal) for clause in clauses for literal in clause)
        lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
        (self.folder / "peer.cnf").write_text("\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""]))

    def deciders(self) -> Commands:
        return {"shapesat": [self.binary, "validate", *FILES, "--quiet"], "Kissat": [KISSAT, "-q", "-n", "peer.cnf"]}


def clique(neighbours: dict[int, set[int]]) -> list[int]:
    """The largest that grows greedily from one of the 20 vertices of highest degree."""
    best: list[int] = []
    for first in sorted(neighbours, key=lambda vertex: len(neighbours[vertex]))[-20:]:
        members, open_to = [first], set(neighbours[first])
        while open_to:
            _, chosen = max((len(neighbours[vertex] & open_to), vertex) for vertex in open_to)
            members.append(chosen)
            open_to &= neighbours[chosen]
        best = max(best, members, key=len)
    return best


def colour(shop: Workshop, words: Sequence[str]) -> Commands:
    """Kissat gets the textbook clauses, with the colours of a clique already fixed."""
    shop.instance(words)
    colours = int(words[words.index("--colours") + 1])
    neighbours: dict[int, set[int]] = {}
    for one, other in (map(int, row[1:3]) for row in shop.rows("*.col") if row[0] == "e" and row[1] != row[2]):
        neighbours.setdefault(one, set()).add(other)
        neighbours.setdefault(other, set()).add(one)
    counter = itertools.count(1)
    options = {vertex: list(itertools.islice(counter, colours)) for vertex in sorted(neighbours)}
    clauses = list(options.values())
    for one, other in sorted((low, high) for low in options for high in neighbours[low] if low < high):
        clauses += ([-this, -that] for this, that in zip(options[one], options[other], strict=True))
    clauses += ([options[vertex][place]] for place, vertex in enumerate(clique(neighbours)[:colours]))
    shop.write_cnf(clauses)
    return shop.deciders()


def satisfy(shop: Workshop, words: Sequence[str]) -> Commands:
    """Kissat gets the formula itself."""
    shop.instance(words)
    numbers = (int(word) for row in shop.rows("*.cnf") if row[0][0] not in "cp" for word in row)
    shop.write_cnf([list(clause) for is_clause, clause in itertools.groupby(numbers, bool) if is_clause])
    return shop.deciders()


def decide(shop: Workshop, words: Sequence[str]) -> Commands:
    """Kissat gets the clauses that `encode` writes, and clingo the program that `export` writes."""
    shop.instance(words)
    shop.shapesat("encode", *FILES, "--query", "brave", "--output", "peer.cnf")
    shop.shapesat("export", *FILES, "--query", "brave", "--output", "peer.lp")
    one, two = (packaged("clingo", "peer.lp", "exists", threads) for threads in "12")
    return shop.deciders() | {"clingo": one, "clingo, 2 threads": two}


def quantify(shop: Workshop, words: Sequence[str]) -> Commands:
    source = shop.unpack(words[2:3], "source.qdimacs")
    return {"shapesat": [shop.binary, *words[:2], source, "--solve"], "DepQBF": ["depqbf", source]}


def count(shop: Workshop, words: Sequence[str]) -> Commands:
    """Ganak gets the clauses that `encode` writes, and clingo the program that `export` writes."""
    shop.instance(words)
    shop.shapesat("encode", *FILES, "--output", "peer.cnf")
    shop.shapesat("export", *FILES, "--output", "peer.lp")
    peers = {"Ganak": packaged("ganak", "peer.cnf"), "clingo": packaged("clingo", "peer.lp", "0")}
    return {"shapesat": [shop.binary, "models", *FILES, "--count"]} | peers


def list_models(shop: Workshop, words: Sequence[str]) -> Commands:
    """shapesat prints each model, and clingo prints nothing."""
    shop.instance(words)
    shop.shapesat("export", *FILES, "--query", "brave", "--output", "peer.lp")
    ours = [shop.binary, "models", *FILES, "--conforming", "--limit", LISTED]
    return {"shapesat": ours, "clingo": packaged("clingo", "peer.lp", LISTED)}


def validate(shop: Workshop, words: Sequence[str]) -> Commands:
    """Either `generate people ...`, or `SHAPES... data DATA...`. shapesat writes its whole report."""
    if words[0] == "generate":
        shop.instance(words)
        shapes, data, peers = "schema.ttl", "data.nt", ["shacl"]
    else:
        middle, peers = words.index("data"), ["shacl", "shifty"]
        shapes, data = shop.unpack(words[:middle], "schema.ttl"), shop.unpack(words[middle + 1 :], "data.ttl")
    ours = [shop.binary, "validate", "-s", shapes, "-d", data, "--format", "json"]
    return {"shapesat": ours} | {peer: packaged(peer, shapes, data) for peer in peers}


TASKS: dict[str, Callable[[Workshop, Sequence[str]], Commands]] = {
    "colour": colour,
    "satisfy": satisfy,
    "decide": decide,
    "quantify": quantify,
    "count": count,
    "list": list_models,
    "validate": validate,
}
