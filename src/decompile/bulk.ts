// A few bytes of code can use one huge constant or name again and again, and so stand for gigabytes of text.
import { InstructionCursor } from "../code/decode.js";
import { CodeObject } from "../marshal/code-object.js";
import { isTuple, type PyValue } from "../marshal/values.js";

/** docs/decompiler.md states this. */
const MOST_TEXT = 32 * 2 ** 20;

export const TOO_BULKY = "its constants and names, each time that they are used, come to more than the limit of 32 MiB";

function sizeOf(value: PyValue): number {
  if (typeof value === "string" || value instanceof Uint8Array) return value.length;
  if (typeof value === "bigint") return value === BigInt.asIntN(64, value) ? 1 : value.toString(16).length;
  if (typeof value !== "object" || value === null || value instanceof CodeObject) return 1;
  if (!isTuple(value) && "points" in value) return value.points.length;
  const items = isTuple(value) ? value : "items" in value ? value.items : [];
  let size = 1;
  for (const item of items) size += sizeOf(item);
  return size;
}

/** Whether spelling out the operands of a code object's own instructions would take too much text. */
export function isBulky({ code, consts, names, version }: CodeObject): boolean {
  let largest = 0;
  for (const value of consts) largest = Math.max(largest, sizeOf(value));
  for (const { length } of names) largest = Math.max(largest, length);
  if (largest * code.length <= MOST_TEXT) return false;
  const sizes = consts.map(sizeOf);
  let total = 0;
  for (const cursor = new InstructionCursor(code, version); cursor.next(); ) {
    const { opcode, arg } = cursor;
    if (opcode.argKind === "const") total += sizes[arg] ?? 0;
    else if (opcode.argKind === "name") total += names[arg >> opcode.flagBits]?.length ?? 0;
  }
  return total > MOST_TEXT;
}
