import { build, type Emittable } from "../../src/builder/index.js";
import { assemble } from "../../src/index.js";
import { runtimeFor } from "../support/pythons.js";

/** What a function with this body, and no parameters, returns. */
export async function run(version: string, body: Emittable, globals = {}) {
  const code = assemble(build(version, body, { parameters: [] }));
  return (await runtimeFor(version)).eval(code, { globals });
}
