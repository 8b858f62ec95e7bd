"""The layering of docs/maintainers/architecture.md, so that it cannot drift."""

import ast

from sirenctl import resources

SIREN = resources.FIRMWARE / "siren"


def imports_of(path):
    """What a module imports at run time, as dotted names."""
    tree = ast.parse(path.read_text())
    for_typing = {
        id(node)
        for guard in tree.body
        if isinstance(guard, ast.If) and ast.unparse(guard.test) == "TYPE_CHECKING"
        for statement in guard.body
        for node in ast.walk(statement)
    }
    for node in ast.walk(tree):
        if isinstance(node, ast.Import) and id(node) not in for_typing:
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and id(node) not in for_typing:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def importers(*modules):
    return {
        path.relative_to(SIREN).parts[0]
        for path in SIREN.rglob("*.py")
        if any(name.split(".")[0] in modules for name in imports_of(path))
    }


def test_only_drivers_touch_the_hardware():
    assert importers("machine", "rp2", "network") == {"drivers"}


def test_no_module_needs_what_micropython_lacks():
    assert importers("typing", "enum", "dataclasses", "__future__") == set()


def test_control_and_health_are_pure():
    allowed = (
        "siren.control.",
        "siren.health.",
        "siren.audio.signals.",
        "micropython.const",
        "siren.heap.start_up_only",
    )
    for path in [*(SIREN / "control").glob("*.py"), *(SIREN / "health").glob("*.py")]:
        assert [name for name in imports_of(path) if not name.startswith(allowed)] == []
        assert not any(
            isinstance(node, ast.Await) for node in ast.walk(ast.parse(path.read_text()))
        )


def test_co1_nw1_no_service_can_give_an_order():
    orders = {
        "order",
        "_carry_out",
        "keep_dates",
        "take_contacts",
        "resume",
        "play",
        "play_source",
        "set_motor",
        "eval",
        "exec",
    }
    for path in (SIREN / "service").rglob("*.py"):
        calls = [
            node.func
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.Call)
        ]
        assert not orders & {getattr(call, "attr", getattr(call, "id", "")) for call in calls}, path
