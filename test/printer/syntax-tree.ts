// Trees for the printer that do not come from the decompiler's passes, but from Python's parser.
import { readFileSync } from "node:fs";
import { CodeObject } from "../../src/marshal/index.js";
import { decodeLatin1 } from "../../src/marshal/text.js";
import type { Runtime } from "../../src/runtime/index.js";

const HELPER = readFileSync(new URL("syntax_tree.py", import.meta.url), "utf8");
const HAS_CODE = /^(Module|FunctionDef|ClassDef|Lambda)$/;

export async function parseTree(runtime: Runtime, source: string | Uint8Array) {
  const revive = (value) => {
    if (value instanceof Uint8Array) return decodeLatin1(value);
    if (typeof value === "bigint") return Number(value);
    if (Array.isArray(value)) return value[0];
    if (value?.kind === "list") return value.items.map(revive);
    if (value?.kind !== "dict") return value;
    const node = Object.fromEntries(value.entries.map((entry) => entry.map(revive)));
    if (HAS_CODE.test(node.kind)) node.code = CodeObject.empty(runtime.version, "tree.py", node.name ?? "<code>", 1);
    return node;
  };
  const bytes = typeof source === "string" ? new TextEncoder().encode(source) : source;
  const program =
    "(lambda space: (eval(compile(helper, 'helper', 'exec'), space), space['syntax_tree'](source))[1])({})";
  return revive(await runtime.eval(program, { globals: { helper: HELPER, source: bytes } }));
}
