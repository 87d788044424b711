// `-m json:dumps` and `-m json.dumps`: one function or class of a module.
import { readPyc } from "../code/pyc.js";
import { inspectCode } from "../inspect/index.js";
import type { CodeObject } from "../marshal/code-object.js";
import { ModuleNotFoundError } from "../runtime/errors.js";
import type { FoundModule, Runtime } from "../runtime/index.js";
import type { InputOptions } from "./command.js";
import type { Context } from "./context.js";
import { UsageError } from "./errors.js";

export interface ModuleMember {
  readonly module: string;
  readonly qualname: string;
}

const MOST_IMPORTS = 8;

const find = (runtime: Runtime, name: string): Promise<FoundModule | undefined> =>
  runtime.findModule(name).catch((error) => (error instanceof ModuleNotFoundError ? undefined : Promise.reject(error)));

/** Without a colon, the longest start of the name that is a module. */
async function split(name: string, runtime: Runtime): Promise<ModuleMember | undefined> {
  const [, module, qualname] = /^([^:]+):(.+)$/.exec(name) ?? [];
  if (module !== undefined) return { module, qualname };
  const parts = name.split(".");
  for (let count = parts.length; count > 0 && parts.length > 1; count--) {
    if (!(await find(runtime, parts.slice(0, count).join(".")))) continue;
    return count < parts.length
      ? { module: parts.slice(0, count).join("."), qualname: parts.slice(count).join(".") }
      : undefined;
  }
  return undefined;
}

/** The module that defines it, as far as `from … import` statements tell. */
async function definer({ module, qualname }: ModuleMember, runtime: Runtime, depth = 0): Promise<string | undefined> {
  const found = depth < MOST_IMPORTS ? await find(runtime, module) : undefined;
  if (!found) return undefined;
  const code: CodeObject =
    found.kind === "source" ? await runtime.compile(found.bytes, { filename: found.path }) : readPyc(found.bytes).code;
  const [first] = qualname.split(/[.:]/);
  if (code.children.some(({ name }) => name === first)) return module;
  const imports = inspectCode(code).imports.filter(
    ({ names }) => names?.includes(first) || (depth < 2 && names?.includes("*")),
  );
  for (const { module: source, level } of imports.toReversed()) {
    const parts = found.name.split(".");
    const base = level === 0 ? [] : parts.slice(0, parts.length - level + Number(found.isPackage));
    const other = await definer({ module: [...base, source].filter(Boolean).join("."), qualname }, runtime, depth + 1);
    if (other !== undefined) return other;
  }
  return undefined;
}

/** Gives `undefined` where the name is that of a module, or of nothing. */
export async function memberNamed(
  name: string,
  options: InputOptions,
  context: Context,
): Promise<ModuleMember | undefined> {
  const runtime = await context.runtime(options.python);
  const member = await split(name, runtime);
  if (member && options.function !== undefined) throw new UsageError("-m names a function already; drop --function");
  return member && { module: (await definer(member, runtime)) ?? member.module, qualname: member.qualname };
}
