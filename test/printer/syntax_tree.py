"""Python's own syntax tree as plain data, in the shape of the decompiler's. Runs on every version."""
import ast

OPERATORS = dict(
    Add="+", Sub="-", Mult="*", MatMult="@", Div="/", FloorDiv="//", Mod="%", Pow="**", LShift="<<", RShift=">>",
    BitAnd="&", BitOr="|", BitXor="^", UAdd="+", USub="-", Invert="~", Not="not", And="and", Or="or", Lt="<",
    LtE="<=", Eq="==", NotEq="!=", Gt=">", GtE=">=", Is="is", IsNot="is not", In="in", NotIn="not in",
)
FIELDS = dict(
    decorator_list="decorators", type_params="typeParams", context_expr="context", optional_vars="target",
    format_spec="formatSpec", kwd_attrs="kwdAttrs", kwd_patterns="kwdPatterns", default_value="default", nl="newline",
    is_async="isAsync", is_lazy="isLazy", str="text",
)


def constant(value):
    return {"kind": "Constant", "value": (value,)}


def parameter(node, default=None):
    if node is None:
        return None
    made = {"name": "", "annotation": plain(getattr(node, "annotation", None)), "default": plain(default)}
    if isinstance(node, ast.Tuple):
        return dict(made, unpacked=plain(node))
    return dict(made, name=node if isinstance(node, str) else getattr(node, "arg", None) or node.id)


def arguments(node):
    only = getattr(node, "posonlyargs", [])
    positional = only + node.args
    defaults = [None] * (len(positional) - len(node.defaults)) + node.defaults
    made = list(map(parameter, positional, defaults))
    return {
        "positionalOnly": made[:len(only)],
        "positional": made[len(only):],
        "vararg": parameter(node.vararg),
        "keywordOnly": list(map(parameter, getattr(node, "kwonlyargs", []), getattr(node, "kw_defaults", []))),
        "kwarg": parameter(node.kwarg),
    }


def plain(node):
    if isinstance(node, list):
        return [plain(item) for item in node]
    if not isinstance(node, ast.AST):
        return node
    kind = type(node).__name__
    if kind in OPERATORS:
        return OPERATORS[kind]
    if kind in ("Constant", "NameConstant", "Num", "Str", "Bytes"):
        return constant(getattr(node, node._fields[0]))
    if kind == "Ellipsis":
        return constant(Ellipsis)
    if kind == "Index":
        return plain(node.value)
    if kind == "ExtSlice":
        return {"kind": "Tuple", "elts": plain(node.dims)}
    if kind == "arguments":
        return arguments(node)
    made = dict((FIELDS.get(name, name), plain(getattr(node, name, None))) for name in node._fields if name != "ctx")
    made["kind"] = kind.replace("Async", "")
    if kind.startswith("Async"):
        made["isAsync"] = True
    if kind.startswith("Try"):
        made = dict({"handlers": [], "orelse": [], "finalbody": []}, **made)
        made.update(kind="Try", isStar=kind == "TryStar")
    elif kind in ("FunctionDef", "AsyncFunctionDef", "ClassDef"):
        made = dict({"typeParams": [], "keywords": []}, **made)
    elif kind == "ExceptHandler":
        made["target"] = {"kind": "Name", "id": node.name} if isinstance(node.name, str) else made["name"]
    elif kind == "ImportFrom":
        made["module"] = node.module or ""
    elif kind == "DictComp" and node.value is None:
        made.update(key=None, value=made["key"])
    elif kind == "TypeAlias":
        made["name"] = node.name.id
    elif kind in ("FormattedValue", "Interpolation"):
        made["conversion"] = chr(node.conversion) if node.conversion > 0 else None
    elif kind == "With" and "context" in made:
        made["items"] = [dict(made)]
    elif kind == "Raise" and "type" in made:
        made["exc"] = made["type"]
    elif kind == "Call" and "starargs" in made:
        made["args"] += [{"kind": "Starred", "value": made["starargs"]}] if node.starargs else []
        made["keywords"] += [{"arg": None, "value": made["kwargs"]}] if node.kwargs else []
    return made


def syntax_tree(source):
    return plain(compile(source, "<tree>", "exec", ast.PyCF_ONLY_AST, True))
