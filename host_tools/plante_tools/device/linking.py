"""Joins modules into one for a board, where each module costs 400 bytes of heap.

A module takes in those of its own package that it always loads, unless they are to stay `apart`.
`Linked.places` leads from a line of the joined module back to its own file, for runtime/errors.py.
"""

import ast
import re
from collections import Counter
from typing import NamedTuple

Sources = dict[str, str]
_ONE_BYTE_NAMES = 124


class Linked(NamedTuple):
    # By dotted name. A package's own module ends in `.__init__`.
    sources: Sources
    # For each part of a joined module: that module, the lines before the part, and its own name.
    places: list[tuple[str, int, str]]


def link(sources: Sources, wholes: tuple[str, ...], apart: tuple[str, ...] = ()) -> Linked:
    """Modules of which two give one public name different meanings are left as they are."""
    sources, places = dict(sources), []
    for whole in wholes:
        package = whole.rpartition(".")[0]
        free = {name for name in sources if name.startswith(package + ".")} - {*wholes, *apart}
        free.discard(package + ".__init__")
        parts = _in_order_of_loading(sources, free, whole, []) if whole in sources else []
        if not parts or not _public_names_agree(sources, parts):
            continue
        texts: list[str] = []
        for number, part in enumerate(parts):
            places.append((whole, 1 + sum(text.count("\n") for text in texts), part))
            earlier = {name for text in texts for name in _defined(text)}
            text = _importing_from_whole(sources, part, parts, whole)
            texts.append(_with_own_private_names(text, earlier, number))
        for name in sources.keys() - parts:
            sources[name] = _importing_from_whole(sources, name, parts, whole)
        sources = {name: text for name, text in sources.items() if name not in parts}
        sources[whole] = _with_common_names_first("".join(texts))
    return Linked(sources, places)


def _with_common_names_first(text: str) -> str:
    """Bytecode refers to the first names that the compiler meets in one byte, and to others in two.

    So a first line, which does nothing and leaves the heap once it has run, mentions the most used.
    """
    used: Counter[str] = Counter()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Attribute):
            used[node.attr] += 1
        elif isinstance(node, ast.FunctionDef):
            used.update([node.name, *(argument.arg for argument in node.args.args)])
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            used[node.func.id] += 1
    del used["const"]
    common = [name for name, _ in used.most_common(_ONE_BYTE_NAMES)]
    return f"__name__ or {'.'.join(['__name__', *common])}\n{text}"


def _imported(sources: Sources, importer: str, node: ast.ImportFrom) -> str:
    """The full name of the module that the statement reads from."""
    path = importer.split(".")[: -node.level] if node.level else []
    name = ".".join(path + ([node.module] if node.module else []))
    return name + ".__init__" if name + ".__init__" in sources else name


def _top_imports(text: str) -> list[ast.ImportFrom]:
    return [node for node in ast.parse(text).body if isinstance(node, ast.ImportFrom)]


def _in_order_of_loading(
    sources: Sources, free: set[str], name: str, found: list[str]
) -> list[str]:
    for node in _top_imports(sources[name]):
        needed = _imported(sources, name, node)
        if needed in free and needed not in found:
            _in_order_of_loading(sources, free, needed, found)
    found.append(name)
    return found


def _defined(text: str) -> set[str]:
    names = set()
    for node in ast.parse(text).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            inside = (it for it in ast.walk(node) if isinstance(it, ast.Name))
            names |= {it.id for it in inside if isinstance(it.ctx, ast.Store)}
    return names - {"TYPE_CHECKING"}


def _public_names_agree(sources: Sources, parts: list[str]) -> bool:
    meanings = {(name, part) for part in parts for name in _defined(sources[part])}
    for part in parts:
        for node in _top_imports(sources[part]):
            origin = _imported(sources, part, node)
            if origin in parts and any(name.asname for name in node.names):
                return False
            meanings |= {(name.asname or name.name, origin) for name in node.names}
    public = [name for name, _ in meanings if not name.startswith("_")]
    return len(public) == len(set(public))


def _with_own_private_names(text: str, taken: set[str], number: int) -> str:
    for name in _defined(text) & taken:
        text = re.sub(rf"(?<![.\w]){name}\b", f"{name}_{number}", text)
    # MicroPython lets a constant be defined only once.
    text = text.replace("TYPE_CHECKING = const(False)", "")
    return text.replace("if TYPE_CHECKING:", "if False:")


def _importing_from_whole(sources: Sources, name: str, parts: list[str], whole: str) -> str:
    """No line moves."""
    lines = sources[name].split("\n")
    for node in ast.walk(ast.parse(sources[name])):
        if not isinstance(node, ast.ImportFrom) or not node.end_lineno:
            continue
        origin = _imported(sources, name, node)
        if origin not in parts and name not in parts:
            continue
        module = (whole if origin in parts else origin).removesuffix(".__init__")
        statement = ast.unparse(ast.ImportFrom(module, node.names, 0))
        if origin in parts and name in parts:
            statement = "pass"
        blank_lines = [""] * (node.end_lineno - node.lineno)
        lines[node.lineno - 1 : node.end_lineno] = [" " * node.col_offset + statement, *blank_lines]
    return "\n".join(lines)
