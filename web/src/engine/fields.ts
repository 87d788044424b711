import { type CodeObject, repr } from "pyckit";
import { codeFields } from "pyckit/inspect";

const MAX_BYTES = 256;

function hex(bytes: Uint8Array): string[] {
  const shown = Array.from(bytes.subarray(0, MAX_BYTES), (byte) => byte.toString(16).padStart(2, "0")).join(" ");
  return [bytes.length > MAX_BYTES ? `${shown} … (${bytes.length} bytes)` : shown];
}

/** Each `co_*` field that the version has. A table has one text for each entry. */
export function fieldsOf(code: CodeObject): [name: string, values: readonly string[], isTable?: true][] {
  return [...codeFields(code)].map(([name, value]) => {
    if (name === "co_flags") return [name, [`0x${code.flags.toString(16)} ${code.flagNames.join(" | ")}`]];
    if (value instanceof Uint8Array) return [name, hex(value)];
    if (typeof value !== "object") return [name, [String(value)]];
    return [name, value.map((item) => (name === "co_consts" ? repr(item, code.version) : String(item))), true];
  });
}
