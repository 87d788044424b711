// Small tools for tests of symbolic code.
import { assemble, Code, type CodeObject, type Item, instr, lift, repr, type VersionLike } from "../../src/index.js";
import { runtimeFor } from "./pythons.js";

/** A function's code from its body, with the `RESUME` that the version wants. */
export function functionOf(version: VersionLike, positional: string[], body: Item[], more = {}) {
  const code = Code.create(version, { name: "f", parameters: { positional }, body, ...more });
  return code.version.has("RESUME") ? code.with({ body: [instr("RESUME", 0), ...body] }) : code;
}

export async function compileModule(version: string, source: string) {
  return lift(await (await runtimeFor(version)).compile(source, { filename: "sample.py" }));
}

/** The first function that the source defines. */
export async function compileFunction(version: string, source: string) {
  return (await compileModule(version, source)).children[0];
}

/** The `repr` of an expression in which `f` is a function with this code, or the name of the exception that it raises. */
export async function evaluate(code: Code | CodeObject, expression: string, setup = "") {
  const runtime = await runtimeFor(code.version);
  const program = [
    "import sys, types",
    "f = types.FunctionType(code, globals())",
    setup,
    `try: sys.stdout.write(repr(${expression}))`,
    "except Exception as error: sys.stdout.write(type(error).__name__)",
  ].join("\n");
  const { stdout, exception } = await runtime.exec(program, {
    globals: { code: code instanceof Code ? assemble(code) : code },
  });
  if (exception) throw new Error(repr(exception.exconly(), code.version));
  return stdout;
}

export const opsOf = (code: Code | CodeObject) =>
  (code instanceof Code ? code : lift(code)).instructions.map(({ op }) => op);
