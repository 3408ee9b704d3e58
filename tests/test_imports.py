"""Imports run one way, and the control core touches neither hardware nor clock."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from tests.support import ROOT


def imports_under(top, package):
    for path in (ROOT / top / package.replace(".", "/")).rglob("*.py"):
        parent = ".".join(path.parent.relative_to(ROOT / top).parts)
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield resolve_name("." * node.level + (node.module or ""), parent)


def test_control_imports_only_itself_and_math():
    names = set(imports_under("firmware", "plante.control"))
    others = {name for name in names if not name.startswith("plante.control")}
    assert others == {"math", "plante.compat"}


@pytest.mark.parametrize(
    ("top", "package", "forbidden"),
    [
        ("firmware", "plante", ("plante_sim", "plante_tools")),
        ("firmware", "plante.links", ("plante.runtime", "plante.drivers", "machine")),
        ("firmware", "plante.drivers", ("plante.runtime", "plante.control", "machine")),
        ("sim", "plante_sim", ("plante_tools",)),
        ("sim", "plante_sim.battery", ("plante.",)),
        ("sim", "plante_sim.site", ("plante.", "plante_sim.rivals", "plante_sim.policies")),
        ("sim", "plante_sim.rivals", ("plante_sim.battery", "plante_sim.site")),
    ],
)
def test_imports_run_one_way(top, package, forbidden):
    names = list(imports_under(top, package))
    assert names
    assert not [name for name in names if name.startswith(forbidden)]


def test_help_loads_nothing_heavy():
    code = "import sys, plante_tools.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "pandas", "scipy", "rich"} & set(loaded)
