import { expectArgument } from "../arguments.js";
import type { CodeObject } from "../marshal/code-object.js";
import { escapeControls, repr } from "../marshal/repr.js";
import { flagsByName } from "../versions/flags.js";

/** `dis` has no names for the flags of `from __future__`, and shows their bits. */
function prettyFlags(code: CodeObject): string {
  const bits = flagsByName(code.version);
  const names = code.flagNames.map((name) => (name.startsWith("FUTURE_") ? `0x${bits.get(name)?.toString(16)}` : name));
  return names.join(", ") || "0x0";
}

function table(title: string, entries: readonly string[]): string[] {
  return entries.length === 0 ? [] : [title, ...entries.map((entry, at) => `${String(at).padStart(4)}: ${entry}`)];
}

/** As `dis.code_info`: the fields and tables of one code object. 2.7, which lacks it, gets the same layout. */
export function codeInfo(code: CodeObject): string {
  expectArgument("codeInfo", code, "codeObject");
  const { version } = code;
  const constants = code.consts.map((value) => repr(value, version));
  const lines = [
    `Name:              ${code.name}`,
    `Filename:          ${code.filename}`,
    `Argument count:    ${code.argcount}`,
    ...(version.hasPositionalOnly ? [`Positional-only arguments: ${code.posonlyargcount}`] : []),
    ...(!version.features.hasKeywordOnly ? [] : [`Kw-only arguments: ${code.kwonlyargcount}`]),
    `Number of locals:  ${code.nlocals}`,
    `Stack size:        ${code.stacksize}`,
    `Flags:             ${prettyFlags(code)}`,
    ...table("Constants:", constants),
    ...table("Names:", code.names),
    ...table("Variable names:", code.varnames),
    ...table("Free variables:", code.freevars),
    ...table("Cell variables:", code.cellvars),
  ];
  return lines.map(escapeControls).join("\n");
}
