// What `pyckit info` prints.
import type { Colors } from "picocolors/types.js";
import type { PycHeader } from "../../../code/pyc.js";
import { codeFields } from "../../../inspect/fields.js";
import type { Import } from "../../../inspect/scan.js";
import type { Definition, ScopeInfo } from "../../../inspect/scopes.js";
import { cleandoc } from "../../../inspect/text.js";
import { CodeObject } from "../../../marshal/code-object.js";
import { escapeControls, repr } from "../../../marshal/repr.js";
import type { PyValue } from "../../../marshal/values.js";
import type { Version } from "../../../versions/version.js";
import type { Input } from "../../command.js";
import type { SourceStatus } from "./source.js";

/** What to show beyond the outline. */
export interface Detail {
  readonly fields: boolean | undefined;
  readonly strings: boolean | undefined;
  readonly docstrings: boolean | undefined;
}

/** Without `--fields`, a table is cut short at this many characters. */
const TABLE_WIDTH = 80;
const LABEL_WIDTH = 20;
const LINE_NUMBER_WIDTH = 5;
const INDENT_WIDTH = 4;
const CHANGES = { size: "its size", mtime: "its time of modification", hash: "its hash" };

export const hex = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");

function describeHeader(header: PycHeader): string {
  if (header.kind !== "timestamp") return `${header.kind.replace("-", " ")} ${hex(header.hash)}`;
  const time = new Date(1000 * header.mtime).toISOString().replace("T", " ").replace(".000Z", " UTC");
  return `source modified ${time}${header.sourceSize === undefined ? "" : `, ${header.sourceSize} bytes`}`;
}

function describeSource(source: SourceStatus | undefined, header: PycHeader): string {
  if (!source) return "not found";
  if (!source.changed) return `${source.path}, up to date`;
  const ignored = header.kind === "unchecked-hash" ? ", which Python does not check" : "";
  return `${source.path}, STALE: ${CHANGES[source.changed]} has changed${ignored}`;
}

function describeFlags(code: CodeObject): string {
  return `0x${(code.flags >>> 0).toString(16)} ${code.flagNames.join(" | ")}`.trimEnd();
}

function describeBytes(bytes: Uint8Array, width: number): string {
  return 2 * bytes.length > width ? `${hex(bytes.subarray(0, width / 2))}… (${bytes.length} bytes)` : hex(bytes);
}

/** With no version, the items are names. */
function describeTable(items: readonly PyValue[], width: number, version: Version | undefined): string {
  let text = "";
  for (const [at, item] of items.entries()) {
    if (at > 0) text += ", ";
    if (!version) text += item || "''";
    else text += item instanceof CodeObject ? `<code ${item.name}>` : repr(item, version);
    if (text.length > width) return `${text.slice(0, width)}… (${items.length} in all)`;
  }
  return text;
}

function describeImport({ module, level, names, isLazy }: Import): string {
  const path = ".".repeat(level) + module;
  return `${isLazy ? "lazy " : ""}${names ? `from ${path} import ${names.join(", ")}` : `import ${path}`}`;
}

function bracketed(open: string, items: readonly string[], close: string): string {
  return items.length > 0 ? open + items.join(", ") + close : "";
}

function labelled(label: string, value: string, colors: Colors, width = 0): string {
  return colors.dim(label) + (value && " ".repeat(Math.max(0, width - label.length)) + escapeControls(value));
}

function fieldLines(code: CodeObject, detail: Detail, colors: Colors): string[] {
  const width = detail.fields ? Number.POSITIVE_INFINITY : TABLE_WIDTH;
  return [...codeFields(code)].map(([name, value]) => {
    let text: string;
    if (typeof value !== "object") text = name === "co_flags" ? describeFlags(code) : `${value}`;
    else if (value instanceof Uint8Array) text = describeBytes(value, width);
    else text = describeTable(value, width, name === "co_consts" ? code.version : undefined);
    return labelled(name, text, colors, LABEL_WIDTH);
  });
}

function headingLines(scope: Definition, colors: Colors): string[] {
  const { kind, qualname, typeParameters, decorators } = scope;
  const keyword = kind === "class" ? "class" : kind === "function" || kind === "generator" ? "def" : "async def";
  const parameters = kind === "class" ? bracketed("(", scope.arguments, ")") : scope.signature;
  const heading = `${keyword} ${qualname}${bracketed("[", typeParameters, "]")}${parameters}`;
  return [
    ...decorators.map((decorator) => colors.magenta(escapeControls(`@${decorator}`))),
    colors.bold(escapeControls(heading)) + (kind.endsWith("generator") ? colors.dim(`  # ${kind}`) : ""),
  ];
}

function docstringLines({ docstring, code }: ScopeInfo, detail: Detail): string[] {
  if (docstring === null) return [];
  if (detail.docstrings) return `"""${cleandoc(docstring, code.version)}"""`.split("\n");
  const [first, second] = docstring.trim().split("\n", 2);
  return [`"""${first.trimEnd()}${second === undefined ? "" : " …"}"""`];
}

function usageLines(scope: ScopeInfo, detail: Detail, colors: Colors): string[] {
  const list = (label: string, names: readonly string[]): string[] =>
    names.length > 0 ? [labelled(label, names.join(", "), colors)] : [];
  return [
    ...docstringLines(scope, detail).map((line) => line && colors.green(escapeControls(line))),
    ...scope.imports.map((each) => escapeControls(describeImport(each))),
    ...list("globals: ", scope.globals),
    ...list("assigns globals: ", scope.assignedGlobals),
    ...list("free variables: ", scope.freeVariables),
    ...list("cell variables: ", scope.cellVariables),
    ...(detail.strings ? scope.strings : []).map((text) => labelled("string: ", JSON.stringify(text), colors)),
  ];
}

/** `scopes` starts with the one that was asked for, and has parents before their children. */
export function describe(
  { header, module }: Input,
  scopes: readonly ScopeInfo[],
  source: SourceStatus | undefined,
  detail: Detail,
  colors: Colors,
): string {
  const [root] = scopes;
  const facts = [["Python", `${module.version} (magic number ${module.version.magic})`]];
  if (header) facts.push(["Header", describeHeader(header)], ["Source", describeSource(source, header)]);
  const lines = facts.map(([label, value]) => labelled(label, value, colors, LABEL_WIDTH));
  lines.push(...fieldLines(root.code, detail, colors));
  const top = root.kind === "module" ? root : root.parent;
  for (const scope of scopes) {
    const usage = usageLines(scope, detail, colors);
    if (scope.kind === "module") {
      for (const line of usage.length > 0 ? ["", ...usage] : []) lines.push(line);
      continue;
    }
    let depth = 0;
    for (let outer = scope.parent; outer !== top; outer = outer?.parent) depth++;
    if (depth === 0) lines.push("");
    const number = colors.yellow(`${scope.line}`.padStart(LINE_NUMBER_WIDTH));
    const margin = " ".repeat(2 + depth * INDENT_WIDTH);
    const gutter = " ".repeat(LINE_NUMBER_WIDTH);
    for (const [at, line] of headingLines(scope, colors).entries()) lines.push((at ? gutter : number) + margin + line);
    if (detail.fields && scope !== root) usage.push(...fieldLines(scope.code, detail, colors));
    for (const line of usage) lines.push(line && gutter + margin + " ".repeat(INDENT_WIDTH) + line);
  }
  return `${lines.join("\n")}\n`;
}
