import { expectArgument } from "../arguments.js";
import { type ArgumentStyle, argumentText } from "../ir/argument-text.js";
import { Code } from "../ir/code.js";
import { type Handler, isInstruction, type Label } from "../ir/instruction.js";
import { lift } from "../ir/lift.js";
import type { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import { Builder } from "./builder.js";

function listing(code: Code): string[] {
  const { version, body } = code;
  const plain = (text: string): string => (/^[ -~]+$/.test(text) ? text : repr(text, version));
  const used = new Set<unknown>(code.instructions.flatMap(({ arg, handler }) => [arg, handler?.target]));
  // Labels at one place share a name.
  const names = new Map<unknown, string>();
  let [count, isNewPlace] = [0, true];
  for (const item of body) {
    if (isInstruction(item)) isNewPlace = true;
    else if (used.has(item)) {
      if (isNewPlace) count++;
      names.set(item, `L${count}`);
      isNewPlace = false;
    }
  }
  const nameOf = (label: Label): string => names.get(label) ?? "L?";
  const style: ArgumentStyle = { label: nameOf, name: plain, code: ({ qualname }) => `<code ${plain(qualname)}>` };
  const handlerOf = (handler: Handler | null | undefined): string =>
    handler ? `on error ${nameOf(handler.target)}` : "";

  const lines = [`${plain(code.qualname)}:`];
  let label = "";
  for (const item of body) {
    if (isInstruction(item)) {
      const operation = `${item.op} ${argumentText(item, version, style)}${item.flags ? ` (flags ${item.flags})` : ""}`;
      lines.push(`${label.padEnd(5)} ${operation.padEnd(35)} ${handlerOf(item.handler)}`.trimEnd());
      label = "";
    } else if (names.has(item)) label = `${nameOf(item)}:`;
  }
  return label ? [...lines, label] : lines;
}

/** A short listing of code and the code nested in it, with labels and no offsets. A builder may be unfinished. */
export function dump(source: Builder | Code | CodeObject): string {
  expectArgument("dump", source, "builder", "code", "codeObject");
  const code = source instanceof Builder ? source.draft() : source instanceof Code ? source : lift(source);
  return [...code.walk()].map((each) => listing(each).join("\n")).join("\n\n");
}
