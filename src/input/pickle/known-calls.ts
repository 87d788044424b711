// The functions by which pickle, cloudpickle and dill rebuild code, functions, classes and plain values.
import { encodeLatin1 } from "../../marshal/text.js";
import { ELLIPSIS } from "../../marshal/values.js";
import { startsWithCode } from "../names.js";
import {
  attributeOf,
  builtin,
  type Cell,
  callOf,
  type Dict,
  functionOf,
  imported,
  is,
  isSequence,
  itemsOf,
  type Stored,
  type StoredClass,
  type StoredFunction,
  textOf,
} from "../stored/objects.js";
import type { Loader } from "./loader.js";
import { PickleStream } from "./stream.js";

/** Gives `undefined` for arguments that it does not expect, and the call then stays a call. */
type Meaning = (args: readonly (Stored | undefined)[], loader: Loader) => Stored | undefined;

/** What the enum machinery puts in a class. */
const OF_EVERY_ENUM = /^(_[^_].*[^_]_|__new__|__new_member__|__classdictcell__)$/;
const DILL_MODULE = /(^|\.)_?dill$/;
const MOST_CELLS = 2 ** 16;

const cellOf = (value: Stored | undefined): Cell => ({ kind: "cell", value: isEmptyMark(value) ? undefined : value });
const isEmptyMark = (value: Stored | undefined): boolean =>
  is(value, "imported") && /^(_empty_cell_value|_CELL_EMPTY|_CELL_REF)$/.test(value.name ?? "");
const isGiven = (value: Stored | undefined): value is Stored => value !== undefined && value !== null;
const withName = (value: Stored | undefined, make: (name: string) => Stored | undefined): Stored | undefined => {
  const name = textOf(value);
  return name === undefined ? undefined : make(name);
};

function update(target: Stored | undefined, source: Stored | undefined, loader: Loader): Stored | undefined {
  if (!is(target, "dict") || !is(source, "dict")) return undefined;
  loader.spend(source.entries.length);
  for (const entry of [...source.entries]) target.entries.push(entry);
  return null;
}

const makeFunction: Meaning = ([code, globals, name, defaults, closure, attributes, keywordDefaults], loader) => {
  if (!is(code, "rawCode")) return undefined;
  const made = functionOf(
    code,
    is(globals, "dict") ? globals : is(globals, "imported") ? loader.globalsOf(globals) : undefined,
  );
  made.cells = (itemsOf(closure) ?? []).map((cell) => (is(cell, "cell") ? cell : cellOf(undefined)));
  const given = { __name__: name, __defaults__: defaults, __kwdefaults__: keywordDefaults };
  for (const [key, value] of Object.entries(given)) if (isGiven(value)) made.attributes.set(key, value);
  loader.build(made, attributes ?? null);
  return made;
};

function fillFunction(made: StoredFunction, state: ReadonlyMap<string, Stored>, loader: Loader): StoredFunction {
  for (const [spelled, value] of state) {
    const key = spelled.replace(/^__(.*)__$/, "$1");
    if (key === "globals") update(made.globals, value, loader);
    else if (key === "dict") loader.build(made, value);
    else if (key === "closure" || key === "closure_values") {
      loader.spend(made.cells.length);
      for (const [at, item] of (itemsOf(value) ?? []).slice(0, made.cells.length).entries())
        made.cells[at].value = is(item, "cell") ? item.value : cellOf(item).value;
    } else if (key === "_cloudpickle_submodules") {
      for (const module of itemsOf(value) ?? [])
        if (is(module, "imported")) loader.call(builtin("__import__"), [module.module]);
    } else if (value !== null) made.attributes.set(`__${key}__`, value);
  }
  return made;
}

const OLD_FUNCTION_STATES: Readonly<Record<number, readonly string[]>> = {
  4: ["globals", "defaults", "dict", "closure_values"],
  5: ["globals", "defaults", "dict", "module", "closure_values"],
};

function makeClass(
  metaclass: Stored | undefined,
  name: Stored | undefined,
  bases: Stored | undefined,
  members: Stored | undefined,
  loader: Loader,
): StoredClass | undefined {
  const id = textOf(name);
  if (id === undefined || !isSequence(bases)) return undefined;
  const isUsual =
    metaclass === undefined ||
    (is(metaclass, "imported") && /^(builtins\.type|types\.ClassType)$/.test(`${metaclass.module}.${metaclass.name}`));
  return loader.define({
    kind: "class",
    name: id,
    bases,
    metaclass: isUsual ? undefined : metaclass,
    members: loader.named(members),
  });
}

const enums = new WeakSet<StoredClass>();

function fillClass(made: Stored | undefined, members: Stored | undefined, loader: Loader): Stored | undefined {
  if (!is(made, "class")) return undefined;
  for (const [key, value] of loader.named(members)) {
    if (!enums.has(made) || !OF_EVERY_ENUM.test(key)) made.members.set(key, value);
  }
  return made;
}

/** By the names that `types` and dill give them. */
const TYPES: Readonly<Record<string, Stored>> = {
  NoneType: callOf(builtin("type"), [null]),
  TypeType: builtin("type"),
  ObjectType: builtin("object"),
  SuperType: builtin("super"),
  PropertyType: builtin("property"),
  StaticMethodType: builtin("staticmethod"),
  ClassMethodType: builtin("classmethod"),
  ItemGetterType: imported("operator", "itemgetter"),
  AttrGetterType: imported("operator", "attrgetter"),
  PartialType: imported("functools", "partial"),
  ...Object.fromEntries(
    ["Int", "Long", "Float", "Dict", "List", "Tuple", "Slice", "Complex", "Unicode"].map((it) => [
      `${it}Type`,
      builtin(it.toLowerCase()),
    ]),
  ),
  StringType: builtin("str"),
  BooleanType: builtin("bool"),
  DictionaryType: builtin("dict"),
};

const typeNamed: Meaning = ([name]) =>
  withName(name, (id) =>
    Object.hasOwn(TYPES, id)
      ? TYPES[id]
      : /Type$|^SimpleNamespace$|^GenericAlias$/.test(id)
        ? imported("types", id)
        : builtin(id),
  );
const moduleNamed: Meaning = ([name], loader) => withName(name, (id) => loader.module(id));
const loads: Meaning = ([data], loader) => {
  if (!(data instanceof Uint8Array)) return undefined;
  loader.spend(data.length >> 6);
  return loader.nested(new PickleStream(data));
};
const unmarshal: Meaning = ([data], loader) =>
  data instanceof Uint8Array && startsWithCode(data) ? loader.code(data) : undefined;
const attribute: Meaning = ([owner = null, name], loader) =>
  withName(name, (id) =>
    is(owner, "imported") && owner.name === undefined ? loader.global(owner.module, id) : attributeOf(owner, id),
  );

/** A method of an instance is looked up on it, so that the function can stand in its class. */
const boundMethod: Meaning = ([callee, instance], loader) => {
  const cls = is(instance, "call") ? instance.args[0] : undefined;
  const members = is(cls, "class") ? [...cls.members] : [];
  loader.spend(members.length);
  const key = members.find(([, member]) => member === callee)?.[0];
  return key === undefined ? undefined : attributeOf(instance as Stored, key);
};
const collection =
  (kind: "set" | "frozenset"): Meaning =>
  ([items = []], loader) => {
    loader.spend(itemsOf(items)?.length ?? 0);
    return itemsOf(items) && { kind, items: [...(itemsOf(items) as Stored[])] };
  };

const CLOUDPICKLE: Readonly<Record<string, Meaning>> = {
  _builtin_type: typeNamed,
  subimport: moduleNamed,
  dynamic_subimport([name = null, members], loader) {
    const module = callOf(imported("types", "ModuleType"), [name]);
    loader.build(module, members ?? null);
    return module;
  },
  _make_function: makeFunction,
  _make_skel_func([code, cells, globals], loader) {
    const count = typeof cells === "bigint" ? Math.max(0, Math.min(Number(cells), MOST_CELLS)) : 0;
    loader.spend(count);
    const closure = itemsOf(cells)?.map(cellOf) ?? Array.from({ length: count }, () => cellOf(undefined));
    return makeFunction([code, globals, null, null, closure], loader);
  },
  _make_empty_cell: () => cellOf(undefined),
  _make_cell: ([value]) => cellOf(value),
  _function_setstate([made, state], loader) {
    if (!is(made, "function") || !isSequence(state)) return undefined;
    loader.build(made, state[0] ?? null);
    return fillFunction(made, loader.named(state[1]), loader);
  },
  _fill_function([made, ...rest], loader) {
    const state = OLD_FUNCTION_STATES[rest.length]?.map((key, at) => [key, rest[at] ?? null] as const);
    return is(made, "function")
      ? fillFunction(made, state ? new Map(state) : loader.named(rest[0]), loader)
      : undefined;
  },
  _make_skeleton_class: ([metaclass, name, bases, members], loader) =>
    makeClass(metaclass, name, bases, members, loader),
  _make_skeleton_enum([bases, name, , members], loader) {
    const made = makeClass(undefined, name, bases, members, loader);
    if (made) enums.add(made);
    return made;
  },
  _class_setstate: ([made, state], loader) => fillClass(made, itemsOf(state)?.[0], loader),
  _rehydrate_skeleton_class: ([made, members], loader) => fillClass(made, members, loader),
  _make_typevar: ([name = null, bound = null, constraints, covariant = false, contravariant = false]) =>
    callOf(
      imported("typing", "TypeVar"),
      [name, ...(itemsOf(constraints) ?? [])],
      Object.entries({ bound, covariant, contravariant }).filter(([, it]) => it),
    ),
  _get_dataclass_field_type_sentinel: ([name]) => withName(name, (id) => imported("dataclasses", id)),
  _gen_ellipsis: () => ELLIPSIS,
  _gen_not_implemented: () => builtin("NotImplemented"),
  loads,
};

const SIMPLE_REPRS: Readonly<Record<string, Stored>> = {
  Ellipsis: ELLIPSIS,
  NotImplemented: builtin("NotImplemented"),
};

const DILL: Readonly<Record<string, Meaning>> = {
  _load_type: typeNamed,
  _import_module([name, isSafe], loader) {
    // With its flag it also finds a class or a function in a module.
    const [, module, member] = /^(.*)\.([^.]*)$/.exec(textOf(name) ?? "") ?? [];
    return isSafe === true && /^[A-Z]/.test(member ?? "") ? loader.global(module, member) : moduleNamed([name], loader);
  },
  // From 3.10 the first argument is an `lnotab`, for older versions that load the pickle.
  _create_code: (args, loader) =>
    loader.code(args.slice(args[0] instanceof Uint8Array || args[0] === null ? 1 : 0) as Stored[]),
  _unmarshal: unmarshal,
  _create_function: makeFunction,
  _create_cell: ([value]) => cellOf(value),
  _create_type: ([metaclass, name, bases, members], loader) => makeClass(metaclass, name, bases, members, loader),
  _create_namedtuple: ([name = null, fields = null, , defaults = null]) =>
    callOf(
      imported("collections", "namedtuple"),
      [name, fields],
      itemsOf(defaults)?.length ? [["defaults", defaults]] : [],
    ),
  _create_ftype: ([type = null, callee = null, args, keywords], loader) =>
    loader.call(type, [callee, ...(itemsOf(args) ?? [])], is(keywords, "dict") ? keywords.entries : []),
  _get_attr: ([owner, name], loader) =>
    attribute([is(owner, "imported") ? owner : (moduleNamed([owner], loader) ?? owner), name], loader),
  _getattr: attribute,
  _eval_repr: ([text]) => withName(text, (id) => (Object.hasOwn(SIMPLE_REPRS, id) ? SIMPLE_REPRS[id] : undefined)),
  _setitems: ([target, source], loader) => update(target, source, loader),
  loads,
};

const setAttribute: Meaning = ([target, name, value = null], loader) => {
  if (is(target, "cell")) target.value = value;
  else if (is(target, "function", "class") && name !== undefined)
    loader.build(target, { kind: "dict", entries: [[name, value]] });
  else return undefined;
  return null;
};

const STANDARD: Readonly<Record<string, Meaning>> = {
  "types.CodeType": (args, loader) => loader.code(args as Stored[]),
  "types.FunctionType": makeFunction,
  "types.LambdaType": makeFunction,
  "types.CellType": ([value]) => cellOf(value),
  "types.ClassType": ([name, bases, members], loader) => makeClass(undefined, name, bases, members, loader),
  "builtins.type": ([name, bases, members], loader) => makeClass(undefined, name, bases, members, loader),
  "types.MethodType": boundMethod,
  "builtins.getattr"(args, loader) {
    // dill asks for a helper of its own, with the built-in function as the default.
    const [owner, , fallback] = args;
    if (args.length === 3) return is(owner, "imported") && DILL_MODULE.test(owner.module) ? fallback : undefined;
    return attribute(args, loader);
  },
  "builtins.setattr": setAttribute,
  "builtins.delattr"([target]) {
    if (!is(target, "cell")) return undefined;
    target.value = undefined;
    return null;
  },
  "builtins.set": collection("set"),
  "builtins.frozenset": collection("frozenset"),
  "builtins.bytes": ([data = new Uint8Array(0)]) => (data instanceof Uint8Array ? data : undefined),
  "builtins.complex": ([real, imag]) =>
    typeof real === "number" && typeof imag === "number" ? { kind: "complex", real, imag } : undefined,
  "builtins.slice": (args) => callOf(builtin("slice"), args as Stored[]),
  "_codecs.encode"([text, encoding], loader) {
    if (typeof text !== "string" || textOf(encoding) !== "latin1") return undefined;
    loader.spend(text.length >> 6);
    return encodeLatin1(text);
  },
  "marshal.loads": unmarshal,
  "pickle.loads": loads,
  "_pickle.loads": loads,
  "cPickle.loads": loads,
  // What protocols 0 and 1 have in place of NEWOBJ.
  "copy_reg._reconstructor": ([cls = null, base = null, state = null], loader) =>
    loader.call(attributeOf(base, "__new__"), state === null ? [cls] : [cls, state]),
};

const JOBLIB: Readonly<Record<string, Meaning>> = { _reconstruct_wrapper: loads };

/** Other packages carry their own copies, such as `joblib.externals.cloudpickle` and `pyspark.cloudpickle`. */
const PACKAGES: readonly (readonly [module: RegExp, Readonly<Record<string, Meaning>>])[] = [
  [/(^|\.)cloudpickle(_fast)?$/, CLOUDPICKLE],
  [DILL_MODULE, DILL],
  [/(^|\.)cloudpickle_wrapper$/, JOBLIB],
];

const isUpdateOf = (callee: Stored): callee is Stored & { args: [Dict] } =>
  is(callee, "call") &&
  is(callee.callee, "imported") &&
  callee.callee.name === "getattr" &&
  callee.args[1] === "update";

/** Whether a name belongs to the pickler, which pyckit stands in for. */
export const isPicklerPart = (path: string): boolean =>
  PACKAGES.some(([module]) => module.test(path.replace(/\.[^.]*$/, "")) || module.test(path));

export function knownCall(callee: Stored, args: readonly Stored[], loader: Loader): Stored | undefined {
  if (isUpdateOf(callee)) return update(callee.args[0], args[0], loader);
  if (!is(callee, "imported") || callee.name === undefined) return undefined;
  const table = PACKAGES.find(([module]) => module.test(callee.module))?.[1];
  const [meanings, key] = table ? [table, callee.name] : [STANDARD, `${callee.module}.${callee.name}`];
  return Object.hasOwn(meanings, key) ? meanings[key](args, loader) : undefined;
}
