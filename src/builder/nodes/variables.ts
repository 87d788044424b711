import { expectArgument } from "../../arguments.js";
import { ArgFlag } from "../../ir/instruction.js";
import type { Builder } from "../builder.js";
import { defineNode, type Emittable } from "../node.js";
import { nativeString } from "../operations.js";

/** A variable, found as Python finds it: in this function, in an enclosing one, or among globals and built-ins. */
export const Local = defineNode("Local", { emit: (b, name: string) => b.load(name) });

/** A global or a built-in, whatever variables have the same name. */
export const Global = defineNode("Global", { emit: (b, name: string) => b.LOAD_GLOBAL(name) });

const pushed = (b: Builder, value: Emittable | undefined): Builder => (value === undefined ? b : b.value(value));

/** `name = value`. With no value it is a target: it stores the top of the stack. So do the three that follow. */
export const LocalAssign = defineNode("LocalAssign", {
  emit: (b, name: string, value?: Emittable) => pushed(b, value).store(name),
});

/** `name = value`, for a global. */
export const GlobalAssign = defineNode("GlobalAssign", {
  emit: (b, name: string, value?: Emittable) => pushed(b, value).STORE_GLOBAL(name),
});

/** `owner.name = value` */
export const Setattr = defineNode("Setattr", {
  emit: (b, owner: Emittable, name: string, value?: Emittable) => pushed(b, value).value(owner).STORE_ATTR(name),
});

/** `container[key] = value` */
export const Setitem = defineNode("Setitem", {
  emit: (b, container: Emittable, key: Emittable, value?: Emittable) =>
    pushed(b, value).value(container, key).STORE_SUBSCR(),
});

/** `*target`, among the targets of `UnpackSequence`. Not on 2.7. */
export const Starred = defineNode("Starred", {
  emit: (b, _target: Emittable) => b.fail("Starred belongs among the targets of UnpackSequence"),
});

/** `a, b = value`. With no value it is a target itself. */
export const UnpackSequence = defineNode("UnpackSequence", {
  emit(b, targets: readonly Emittable[], value?: Emittable) {
    if (!Array.isArray(targets)) b.fail("the targets must be in an array");
    const star = targets.findIndex(Starred.is);
    pushed(b, value);
    if (star < 0) b.UNPACK_SEQUENCE(targets.length);
    else if (star > 255) b.fail("at most 255 targets can precede a starred one");
    else if (targets.findLastIndex(Starred.is) !== star) b.fail("only one target can be starred");
    else b.UNPACK_EX(star | ((targets.length - star - 1) << 8));
    for (const target of targets) b.assign(Starred.is(target) ? target.args[0] : target);
  },
});

/** `del name` */
export const LocalDelete = defineNode("LocalDelete", { emit: (b, name: string) => b.delete(name) });

/** `nonlocal names`. It works on 2.7 too. */
export const Nonlocal = defineNode("Nonlocal", { emit: (b, ...names: readonly string[]) => b.nonlocal(...names) });

function importName(b: Builder, module: string, names: readonly string[] | null): void {
  const path = module.replace(/^\.+/, "");
  b.LOAD_CONST(BigInt(module.length - path.length));
  b.LOAD_CONST(names?.map((name) => nativeString(name, b.version)) ?? null);
  b.IMPORT_NAME(path, b.version.opcode("IMPORT_NAME")?.flagBits ? ArgFlag.EAGER : 0);
}

/** `import module`, or `import module as alias`. It is absolute, also on 2.7. */
export const Import = defineNode("Import", {
  emit(b, module: string, alias?: string) {
    expectArgument("Import", module, "string");
    const [top, ...inner] = module.split(".");
    if (top === "") b.fail("a relative import needs ImportFrom");
    importName(b, module, null);
    if (alias !== undefined) for (const name of inner) b.IMPORT_FROM(name).rotate().POP_TOP();
    b.store(alias ?? top);
  },
});

/** `from module import names`. A pair is a name and its alias. Dots before the module make it relative. */
export const ImportFrom = defineNode("ImportFrom", {
  emit(b, module: string, names: readonly (string | readonly [name: string, alias: string])[]) {
    if (!Array.isArray(names)) b.fail("the names to import must be in an array");
    const pairs = names.map((name) => (typeof name === "string" ? [name, name] : name));
    const imported = pairs.map(([name]) => name);
    if (imported.includes("*")) b.fail("ImportFrom cannot import *");
    importName(b, module, imported);
    for (const [name, alias] of pairs) b.IMPORT_FROM(name).store(alias);
    b.POP_TOP();
  },
});
