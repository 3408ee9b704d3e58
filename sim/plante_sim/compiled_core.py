"""A copy of the firmware's control core, compiled by mypyc, for the twin and the studies to run.

The copy is a package of its own in the user's cache, named after a hash of its source, so it cannot
be stale and `plante.control` stays plain Python. PLANTE_COMPILE=0 runs the plain core instead.
"""

import hashlib
import importlib
import importlib.metadata
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import platformdirs
from filelock import FileLock

import plante
from plante.control.controller import Controller
from plante.control.seam import Abilities, Sample

_PACKAGE_PREFIX = "plante_core_"
# These read files beside them, or are handed in by callers. The copy uses the plain ones.
_SHARED = ("compat", "control.settings", "control.words")
# The plain ones work on either kind of controller.
_LEFT_OUT = "control/memory.py", "control/course.py"
# Numbers and strings only: mypyc mishandles a final tuple of floats.
_CONSTANT = re.compile(r'^(_?[A-Z][A-Z0-9_]*) = (?:const(?=\([-\d"])|(?=[-\d"]))', re.MULTILINE)
_FIRST_IMPORT = re.compile(r"^(?=from \S+ import )", re.MULTILINE)
# Fused multiply-adds would round otherwise than Python does.
_BUILD = """
import sys
from mypyc.build import mypycify
from setuptools import setup

package, *paths = sys.argv[1:]
modules = mypycify(["--config-file=", *paths], opt_level="1", debug_level="0", group_name=package)
if sys.platform != "win32":
    for module in modules:
        module.extra_compile_args = [*module.extra_compile_args, "-ffp-contract=off"]
setup(name=package, packages=[], ext_modules=modules, script_args=["build_ext", "--inplace"])
"""


@dataclass(frozen=True)
class Core:
    """A compiled controller takes only its own kind of sample, and cannot be subclassed."""

    controller: type[Controller]
    sample: type[Sample]
    abilities: type[Abilities] = Abilities

    def copy_of(self, sample: Sample) -> Sample:
        """For a policy that is given plain samples, and passes them on to a controller."""
        return self.sample(**vars(sample))


PLAIN = Core(Controller, Sample)


@cache
def fastest_core() -> Core:
    # A plant that is not compiled gives NumPy's own numbers, which a compiled core refuses.
    if os.environ.get("PLANTE_COMPILE") == "0" or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return PLAIN
    return load_core(Path(plante.__file__).parent, platformdirs.user_cache_path("plante"), _tell)


def core_of(policy: object) -> Core:
    """The core whose samples this policy takes. Any but a compiled controller gets plain ones."""
    return fastest_core() if type(policy).__module__.startswith(_PACKAGE_PREFIX) else PLAIN


def load_core(firmware: Path, cache_folder: Path, tell: Callable[[str], None]) -> Core:
    """Compiles the core in `firmware`, unless that has been done, or has failed, before."""
    sources = _sources(firmware)
    package = _PACKAGE_PREFIX + _digest(sources)
    folder, failure = cache_folder / package, cache_folder / f"{package}-{_toolchain()}.log"
    try:
        if not (folder.exists() or failure.exists()):
            cache_folder.mkdir(parents=True, exist_ok=True)
            with FileLock(cache_folder / f"{package}.lock"):
                if not (folder.exists() or failure.exists()):
                    _build(sources, folder, failure, tell)
        return _imported(folder) if folder.exists() else PLAIN
    except (OSError, ImportError) as error:
        tell(f"the twin runs more slowly, since it cannot use {folder}: {error}")
        return PLAIN


def _tell(note: str) -> None:
    print(f"Note: {note}.", file=sys.stderr)


def _sources(firmware: Path) -> dict[str, str]:
    paths = [firmware / "compat.py", *sorted(firmware.glob("control/**/*.py"))]
    sources = {path.relative_to(firmware).as_posix(): path.read_text("utf-8") for path in paths}
    return {name: source for name, source in sources.items() if name not in _LEFT_OUT}


def _digest(sources: dict[str, str]) -> str:
    tools = sysconfig.get_config_var("EXT_SUFFIX"), importlib.metadata.version("mypy")
    recipe = Path(__file__).read_text("utf-8")
    return hashlib.sha256(repr((sources, tools, recipe)).encode()).hexdigest()[:16]


def _compiler() -> str | None:
    command = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cl"
    return shutil.which(shlex.split(command)[0])


def _toolchain() -> str:
    """It changes when a compiler or Python's headers are installed, which earns another try."""
    headers = Path(sysconfig.get_path("include"), "Python.h").exists()
    return hashlib.sha256(repr((_compiler(), headers)).encode()).hexdigest()[:8]


def _with_constants_final(source: str) -> str:
    """Lets mypyc fold the constants, as MicroPython's compiler does. No line moves."""
    if not _FIRST_IMPORT.search(source):
        return source
    source = _CONSTANT.sub(r"\1: Final = ", source)
    return _FIRST_IMPORT.sub("from typing import Final; ", source, count=1)


def _build(
    sources: dict[str, str], folder: Path, failure: Path, tell: Callable[[str], None]
) -> None:
    # On Windows the compiler is not on the path, and only a try can find it.
    if not _compiler() and sys.platform != "win32":
        failure.write_text("No C compiler was found.\n")
        tell("no C compiler was found, so the twin runs several times more slowly than it could")
        return
    if sys.stderr.isatty():
        tell("compiling the firmware for the twin, which takes about a minute and is done once")
    shared = {name.replace(".", "/") + ".py" for name in _SHARED}
    with TemporaryDirectory(dir=folder.parent) as work:
        tree = Path(work, "tree")
        for name, source in (sources | {"__init__.py": ""}).items():
            path = tree / folder.name / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(source if name in shared else _with_constants_final(source), "utf-8")
        paths = [f"{folder.name}/{name}" for name in sources if name not in shared]
        command = [sys.executable, "-c", _BUILD, folder.name, *paths]
        built = subprocess.run(command, cwd=tree, capture_output=True, text=True, errors="replace")
        if built.returncode:
            failure.write_text(built.stdout + built.stderr, "utf-8")
            tell(
                "the firmware could not be compiled, so the twin runs several times more slowly."
                f" {failure} says why; delete it to try again"
            )
        else:
            for leftovers in ("build", ".mypy_cache"):
                shutil.rmtree(tree / leftovers, ignore_errors=True)
            tree.rename(folder)


def _imported(folder: Path) -> Core:
    package = folder.name
    for name in _SHARED:
        sys.modules[f"{package}.{name}"] = importlib.import_module(f"plante.{name}")
    sys.path.append(str(folder))
    try:
        controller = importlib.import_module(f"{package}.control.controller").Controller
    finally:
        sys.path.remove(str(folder))
    seam = importlib.import_module(f"{package}.control.seam")
    return Core(controller, seam.Sample, seam.Abilities)
