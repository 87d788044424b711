// What stands in for code that could not be decompiled.

import { isBulky } from "../../decompile/bulk.js";
import { disassemble } from "../../dis/index.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, Unrecovered } from "../ast.js";
import { constant } from "./constants.js";

/** The reason, then the disassembly of the code and of the code nested in it that `isShown` nowhere else. */
export function unrecoveredRemarks({ code, reason }: Unrecovered, isShown: (child: CodeObject) => boolean): string[] {
  const lines = [`pyckit: ${code.name} could not be decompiled: ${reason}`];
  const pending = new Set([code]);
  for (const each of pending) {
    lines.push("");
    if (each !== code) lines.push(`Disassembly of ${each.name}:`);
    const listing = isBulky(each) ? "The listing is too long to show here." : disassemble(each);
    for (const line of listing.split("\n")) if (line.trim()) lines.push(line);
    for (const child of each.children) if (!isShown(child)) pending.add(child);
  }
  return lines;
}

/** The exception that running it raises. */
export function unrecoveredError({ code }: Unrecovered): Expr {
  const message = `pyckit could not decompile ${code.name.replace(/[^\w<>]/g, "?")}`;
  const func: Expr = { kind: "Name", id: "NotImplementedError", scope: "global" };
  return { kind: "Call", func, args: [constant(message)], keywords: [] };
}
