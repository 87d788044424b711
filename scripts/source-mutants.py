"""Other forms of a source file, for the sweep of the equivalence. Runs on CPython 3.9 or later."""
import ast
import random

SWAPS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.FloorDiv, ast.BitOr: ast.BitAnd, ast.BitAnd: ast.BitOr,
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt,
    ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.In: ast.NotIn, ast.NotIn: ast.In, ast.And: ast.Or, ast.Or: ast.And,
}


def differ(left, right):
    return [ast.dump(node) for node in left] != [ast.dump(node) for node in right]


def mutations(node):
    """Each way to change what one node does, as (name, field, new value)."""
    if type(getattr(node, "op", None)) in SWAPS:
        yield "operator", "op", SWAPS[type(node.op)]()
    if isinstance(node, ast.Compare) and type(node.ops[0]) in SWAPS:
        yield "comparison", "ops", [SWAPS[type(node.ops[0])]()] + node.ops[1:]
    if isinstance(node, ast.Constant) and type(node.value) is int:
        yield "number", "value", node.value + 1
        yield "type of number", "value", float(node.value % 2**53)
    if isinstance(node, ast.Constant) and type(node.value) is str:
        yield "string", "value", node.value + "!"
    if isinstance(node, ast.Name):
        yield "name", "id", node.id + "x"
    if isinstance(node, ast.Attribute):
        yield "attribute", "attr", node.attr + "x"
    if isinstance(node, ast.arg):
        yield "parameter", "arg", node.arg + "x"
    if isinstance(node, (ast.If, ast.While, ast.IfExp)):
        yield "inverted test", "test", ast.UnaryOp(ast.Not(), node.test)
    if isinstance(node, ast.Call) and differ(node.args, node.args[::-1]):
        yield "order of arguments", "args", node.args[::-1]
    if isinstance(node, ast.Try) and differ(node.handlers, node.handlers[::-1]):
        yield "order of handlers", "handlers", node.handlers[::-1]
    body = getattr(node, "body", None)
    for at, inner in enumerate(body if isinstance(body, list) else ()):
        def replaced(*statements):
            return body[:at] + list(statements) + body[at + 1:]

        if isinstance(inner, (ast.Assign, ast.AugAssign, ast.Raise)):
            yield "dropped statement", "body", replaced(ast.Pass())
        if isinstance(inner, ast.Break):
            yield "break to continue", "body", replaced(ast.Continue())
        if isinstance(inner, ast.Continue):
            yield "continue to break", "body", replaced(ast.Break())
        if isinstance(inner, (ast.Try, ast.With, ast.If, ast.For)) and len(inner.body) > 1:
            if isinstance(inner.body[-1], ast.Expr) and isinstance(inner.body[-1].value, ast.Call):
                shorter = type(inner)(**dict(ast.iter_fields(inner), body=inner.body[:-1]))
                yield "statement moved out of a block", "body", replaced(shorter, inner.body[-1])


def forms(source, seed, count):
    """The source as `ast.unparse` writes it, and `count` mutants of that as (kind and line, source)."""
    tree, choose = ast.parse(source), random.Random(seed).choice
    by_kind = {}
    for node in ast.walk(tree):
        for kind, field, value in mutations(node):
            by_kind.setdefault(kind, []).append((node, field, value))
    mutants = []
    for _ in range(count if by_kind else 0):
        kind = choose(sorted(by_kind))
        node, field, value = choose(by_kind[kind])
        original = getattr(node, field)
        setattr(node, field, value)
        mutants.append(("%s, line %s" % (kind, getattr(node, "lineno", 1)), ast.unparse(ast.fix_missing_locations(tree))))
        setattr(node, field, original)
    return ast.unparse(tree), tuple(mutants)


def same_code(a, b):
    """A change that is never compiled, as in the annotation of a local, still moves the columns after it."""

    def bare(code):
        consts = tuple(bare(each) if isinstance(each, type(code)) else each for each in code.co_consts)
        return code.replace(co_consts=consts, **({"co_linetable": b""} if hasattr(code, "co_positions") else {}))

    return bare(a) == bare(b)
