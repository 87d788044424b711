// Prints a tidied tree, with what only the bytecode can tell the printer.
import { disassemble } from "../dis/index.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Tree, Unrecovered } from "../syntax/ast.js";
import { type Printed, type PrintOptions, printTree } from "../syntax/print/index.js";
import { isBulky } from "./bulk.js";
import { longStatements, withGaps } from "./tidy/spacing.js";

/** The reason, then the disassembly of the code and of the code nested in it that is `shown` nowhere else. */
function explain({ code, reason }: Unrecovered, shown: ReadonlySet<CodeObject | undefined>): string[] {
  const lines = [`pyckit: ${code.name} could not be decompiled: ${reason}`];
  const pending = new Set([code]);
  for (const each of pending) {
    lines.push("");
    if (each !== code) lines.push(`Disassembly of ${each.name}:`);
    const listing = isBulky(each) ? "The listing is too long to show here." : disassemble(each);
    for (const line of listing.split("\n")) if (line.trim()) lines.push(line);
    for (const child of each.children) if (!shown.has(child)) pending.add(child);
  }
  return lines;
}

export function printSource(tree: Tree, given: PrintOptions): Printed {
  const measuresGaps = !given.keepLines && tree.code.version.features.hasFragilePeephole;
  const options = { explain, measuresGaps, unwrapped: longStatements(tree), ...given };
  const printed = printTree(tree, options);
  const spaced = measuresGaps && withGaps(options, printed.gaps);
  if (!spaced) return printed;
  // Cramping one body narrows the gap around it too.
  const again = printTree(tree, spaced);
  const respaced = withGaps(spaced, again.gaps);
  return respaced ? printTree(tree, respaced) : again;
}
