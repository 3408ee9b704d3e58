"""Leaves out of a firmware module what would only take up the board's heap."""

import ast
import copy
import re
from collections.abc import Iterable

_PRIVATE_CONSTANT = re.compile(r"_[A-Z][A-Z0-9_]*")
_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)
_HELP_POSITION = 4
_LETTERS = "ABCDEFGHJK"
_PRIVATE = re.compile(r"_[A-Za-z]\w*")
_NAMED_BY = {ast.Name: "id", ast.Attribute: "attr", ast.FunctionDef: "name", ast.ClassDef: "name"}


class _Slimmer(ast.NodeTransformer):
    def __init__(self) -> None:
        self.numbers: dict[str, ast.expr] = {}

    def visit_Assign(self, node: ast.Assign) -> ast.Assign | None:
        """A private number's name costs far more than repeating the number does."""
        self.generic_visit(node)
        target = node.targets[0]
        named = isinstance(target, ast.Name) and _PRIVATE_CONSTANT.fullmatch(target.id)
        if node.col_offset or not named or not _is_number(node.value):
            return node
        self.numbers[ast.unparse(target)] = node.value
        return None

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return copy.deepcopy(self.numbers.get(node.id, node))

    def visit_Call(self, node: ast.Call) -> ast.Call:
        """Only the host shows a setting's help."""
        self.generic_visit(node)
        if ast.unparse(node.func) == "Setting":
            node.args[_HELP_POSITION] = ast.Constant("")
        return node


def _is_number(expression: ast.expr) -> bool:
    return all(
        isinstance(node, _ARITHMETIC) and isinstance(getattr(node, "value", 0), int | float)
        for node in ast.walk(expression)
    )


def _shorten_private_names(module: ast.Module) -> None:
    """The board keeps each distinct name once, so modules that share short ones cost least."""
    nodes = list(ast.walk(module))
    # A name in a string is looked up by that string, as those in REMEMBERED are.
    quoted = {node.value for node in nodes if isinstance(node, ast.Constant)}
    # A subclass must not reuse the names that its base, in another module, was given.
    inherits = any(isinstance(node, ast.ClassDef) and node.bases for node in nodes)
    short: dict[str, str] = {}
    for node in nodes:
        field = _NAMED_BY.get(type(node), "")
        name = getattr(node, field, "")
        if _PRIVATE.fullmatch(name) and name not in quoted:
            setattr(node, field, short.setdefault(name, f"_{'s' * inherits}{len(short)}"))


class _Untyper(ast.NodeTransformer):
    def visit_arg(self, node: ast.arg) -> ast.arg:
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.stmt:
        plain = ast.Assign([node.target], node.value) if node.value else ast.Pass()
        return ast.copy_location(plain, node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        return node.args[0] if ast.unparse(node.func) == "const" else self.generic_visit(node)


def _drop_unused_imports(module: ast.Module) -> None:
    """Most served only the annotations."""
    module.body = [node for node in module.body if "TYPE_CHECKING" not in ast.unparse(node)[:20]]
    used = {node.id for node in ast.walk(module) if isinstance(node, ast.Name)}
    for node in list(module.body):
        if isinstance(node, ast.ImportFrom) and node.level:
            node.names = [one for one in node.names if (one.asname or one.name) in used]
            if not node.names:
                module.body.remove(node)


def _shorten_arguments(module: ast.Module, keywords: set[str | None]) -> None:
    """Bytecode keeps their names, in case a call uses one."""
    for function in ast.walk(module):
        if isinstance(function, ast.FunctionDef):
            names = [one.arg for one in function.args.args if one.arg not in {"self", *keywords}]
            short = dict(zip(names, _LETTERS, strict=False))
            for node in ast.walk(function):
                if isinstance(node, ast.arg):
                    node.arg = short.get(node.arg, node.arg)
                elif isinstance(node, ast.Name):
                    node.id = short.get(node.id, node.id)


def keywords_in(sources: Iterable[str]) -> set[str | None]:
    nodes = (node for source in sources for node in ast.walk(ast.parse(source)))
    return {node.arg for node in nodes if isinstance(node, ast.keyword)}


def slimmed(source: str, keywords: set[str | None] | None = None) -> str:
    """Given every name that calls use as a keyword, it renames the other arguments too."""
    slimmer, module = _Slimmer(), _Untyper().visit(ast.parse(source))
    _drop_unused_imports(module)
    # The second pass reaches functions that stand above a number's definition.
    module = slimmer.visit(slimmer.visit(module))
    _shorten_private_names(module)
    if keywords is not None:
        _shorten_arguments(module, keywords)
    return ast.unparse(module)
