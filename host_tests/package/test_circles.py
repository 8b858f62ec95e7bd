"""No module, and no room of the host, imports itself by way of others, not even in a function."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest

from sirenctl import moved, resources

HOST = (resources.ROOT / "tools", "sirenctl/**/*.py")
TREES = {
    "host": HOST,
    "simulator": (resources.SIMULATOR, "**/*.py"),
    "firmware": (resources.FIRMWARE, "**/*.py"),
    "circuits": (resources.ROOT, "circuits/**/*.py"),
}


def named_in(node):
    """What may be a module's name. An import for annotations alone never runs, and is left out."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "an import names its module in full"
        yield from (f"{node.module}.{each.name}" for each in node.names)
    elif isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
        if ast.unparse(node.func) in ("__import__", "import_module", "sys.modules.get"):
            yield node.args[0].value
    for child in ast.iter_child_nodes(node):
        yield from named_in(child)


def sources(root, pattern):
    return {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in sorted(root.glob(pattern))
    }


def imports(root, pattern):
    """For each module of the tree, the others that it imports."""
    paths, found = sources(root, pattern), {}
    for module, path in paths.items():
        names = named_in(ast.parse(path.read_bytes()))
        owners = {name if name in paths else name.rpartition(".")[0] for name in names}
        found[module] = owners & paths.keys() - {module}
    return found


def by_room(graph):
    rooms = defaultdict(set)
    for module, imported in graph.items():
        room, *others = (".".join(name.split(".")[:2]) for name in (module, *imported))
        rooms[room] |= set(others) - {room}
    return rooms


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return " imports ".join(reversed(error.args[1]))
    return None


@pytest.mark.parametrize("tree", TREES)
def test_no_circle_of_modules(tree):
    graph = imports(*TREES[tree])
    assert sum(map(len, graph.values())) > 20
    assert circle(graph) is None


def test_no_circle_of_the_hosts_rooms():
    assert circle(by_room(imports(*HOST))) is None


def test_the_host_uses_no_former_name_which_would_hide_a_circle():
    for module, path in sources(*HOST).items():
        for name in named_in(ast.parse(path.read_bytes())):
            assert not {name, name.rpartition(".")[0]} & moved.MODULES.keys(), module


@pytest.mark.parametrize(
    "way_back", ["import top.a.one", "from top.a import one", "__import__('top.a.one')"]
)
def test_the_check_sees_a_circle_that_closes_inside_a_function(tmp_path, way_back):
    for room, text in (("a", "from top.b.one import f"), ("b", f"def f():\n    {way_back}")):
        (tmp_path / "top" / room).mkdir(parents=True)
        (tmp_path / "top" / room / "one.py").write_text(text)
    graph = imports(tmp_path, "**/*.py")
    assert circle(graph) == "top.a.one imports top.b.one imports top.a.one"
    assert circle(by_room(graph)) == "top.a imports top.b imports top.a"
