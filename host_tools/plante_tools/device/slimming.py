"""Leaves out of a firmware module what would only take up the board's heap."""

import ast
import copy
import re

_PRIVATE_CONSTANT = re.compile(r"_[A-Z][A-Z0-9_]*")
_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)
_HELP_POSITION = 4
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


def slimmed(source: str) -> str:
    slimmer, module = _Slimmer(), ast.parse(source)
    # The second pass reaches functions that stand above a number's definition.
    module = slimmer.visit(slimmer.visit(module))
    _shorten_private_names(module)
    return ast.unparse(module)
