"""Spares a board the imports that only type annotations need, which MicroPython ignores anyway.

That of `const` goes too, since its compiler knows that name by itself.
"""

import ast


def without_annotation_imports(source: str) -> str:
    """No line moves, so a traceback still gives the file's own."""
    tree, lines = ast.parse(source), source.split("\n")
    needless = _only_in_annotations(tree) | {"const"}
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.end_lineno:
            node.names = [name for name in node.names if (name.asname or name.name) not in needless]
            blank_lines = [""] * (node.end_lineno - node.lineno)
            kept = ast.unparse(node) if node.names else ""
            lines[node.lineno - 1 : node.end_lineno] = [kept, *blank_lines]
    return "\n".join(lines)


def _only_in_annotations(tree: ast.Module) -> set[str]:
    annotations = [
        annotation
        for node in ast.walk(tree)
        for field in ("annotation", "returns")
        if (annotation := getattr(node, field, None))
    ]
    inside = {node for annotation in annotations for node in ast.walk(annotation)}
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    needed = {name.id for name in names if name not in inside}
    return {name.id for name in names} - needed
