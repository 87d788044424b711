// What `pyckit info` prints.
import type { Colors } from "picocolors/types.js";
import type { PycHeader } from "../../../code/pyc.js";
import { codeFields, type FieldValue } from "../../../inspect/fields.js";
import type { Import } from "../../../inspect/scan.js";
import type { Definition, ScopeInfo } from "../../../inspect/scopes.js";
import { cleandoc } from "../../../inspect/text.js";
import { CodeObject } from "../../../marshal/code-object.js";
import { escapeControls, repr } from "../../../marshal/repr.js";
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
const INDENT = "    ";
const CHANGES = { size: "its size", mtime: "its time of modification", hash: "its hash" };

export const hex = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");

function describeHeader(header: PycHeader): string {
  if (header.kind !== "timestamp") return `${header.kind.replace("-", " ")} ${hex(header.hash)}`;
  const time = new Date(1000 * header.mtime).toISOString().replace(/T(.*)\..*/, " $1 UTC");
  return `source modified ${time}${header.sourceSize === undefined ? "" : `, ${header.sourceSize} bytes`}`;
}

function describeSource(source: SourceStatus | undefined, header: PycHeader): string {
  if (!source) return "not found";
  if (!source.changed) return `${source.path}, up to date`;
  const ignored = header.kind === "unchecked-hash" ? ", which Python does not check" : "";
  return `${source.path}, STALE: ${CHANGES[source.changed]} has changed${ignored}`;
}

function describeField(name: string, value: FieldValue, code: CodeObject, width: number): string {
  if (name === "co_flags") return `0x${(code.flags >>> 0).toString(16)} ${code.flagNames.join(" | ")}`;
  if (typeof value !== "object") return String(value);
  if (value instanceof Uint8Array)
    return 2 * value.length > width ? `${hex(value.subarray(0, width / 2))}… (${value.length} bytes)` : hex(value);
  let text = "";
  for (const item of value) {
    if (text) text += ", ";
    if (item instanceof CodeObject) text += `<code ${item.name}>`;
    else text += name === "co_consts" ? repr(item, code.version) : item;
    if (text.length > width) return `${text.slice(0, width)}… (${value.length} in all)`;
  }
  return text;
}

function describeImport({ module, level, names, isLazy }: Import): string {
  const path = ".".repeat(level) + module;
  return `${isLazy ? "lazy " : ""}${names ? `from ${path} import ${names.join(", ")}` : `import ${path}`}`;
}

function headline(scope: Definition, name: string): string {
  const { typeParameters } = scope;
  const types = typeParameters.length > 0 ? `[${typeParameters.join(", ")}]` : "";
  if (scope.kind === "class") {
    const list = scope.arguments.join(", ");
    return `class ${name}${types}${list && `(${list})`}`;
  }
  const isAsync = scope.kind === "coroutine" || scope.kind === "async generator";
  return `${isAsync ? "async " : ""}def ${name}${types}${scope.signature}`;
}

class Page {
  text = "";
  readonly #detail: Detail;
  readonly #colors: Colors | undefined;
  /** What stands before each line. */
  #margin = "";

  constructor(detail: Detail, colors: Colors | undefined) {
    this.#detail = detail;
    this.#colors = colors;
  }

  labelled(label: string, value: string, width = 0): void {
    const text = escapeControls(value);
    this.text += `${this.#margin}${this.#paint("dim", text ? label.padEnd(width) : label)}${text}\n`;
  }

  fields(code: CodeObject): void {
    const width = this.#detail.fields ? Number.POSITIVE_INFINITY : TABLE_WIDTH;
    for (const [name, value] of codeFields(code))
      this.labelled(name, describeField(name, value, code, width).trimEnd(), LABEL_WIDTH);
  }

  heading(scope: Definition, depth: number): void {
    const indent = INDENT.repeat(depth);
    const lines = scope.decorators.map((text) => this.#paint("magenta", `@${escapeControls(text)}`));
    const remark = scope.kind.endsWith("generator") ? this.#paint("dim", `  # ${scope.kind}`) : "";
    lines.push(this.#paint("bold", escapeControls(headline(scope, scope.qualname))) + remark);
    for (const [at, line] of lines.entries()) {
      const number = (at === 0 ? String(scope.line) : "").padStart(LINE_NUMBER_WIDTH);
      this.text += `${this.#paint("yellow", number)}  ${indent}${line}\n`;
    }
    this.#margin = " ".repeat(LINE_NUMBER_WIDTH + 2) + indent + INDENT;
  }

  usage(scope: ScopeInfo): void {
    this.#docstring(scope);
    for (const each of scope.imports) this.labelled("", describeImport(each));
    this.#list("globals: ", scope.globals);
    this.#list("assigns globals: ", scope.assignedGlobals);
    this.#list("free variables: ", scope.freeVariables);
    this.#list("cell variables: ", scope.cellVariables);
    if (this.#detail.strings) for (const text of scope.strings) this.labelled("string: ", JSON.stringify(text));
  }

  #docstring({ docstring, code }: ScopeInfo): void {
    if (docstring === null) return;
    const { docstrings } = this.#detail;
    const text = docstrings ? cleandoc(docstring, code.version) : docstring.trim();
    const end = docstrings ? -1 : text.indexOf("\n");
    const shown = `"""${end < 0 ? text : `${text.slice(0, end).trimEnd()} …`}"""`;
    for (const line of docstrings ? shown.split("\n") : [shown])
      this.text += line ? `${this.#margin}${this.#paint("green", escapeControls(line))}\n` : "\n";
  }

  #list(label: string, names: readonly string[]): void {
    if (names.length > 0) this.labelled(label, names.join(", "));
  }

  #paint(style: "dim" | "bold" | "yellow" | "green" | "magenta", text: string): string {
    return this.#colors && text ? this.#colors[style](text) : text;
  }
}

/** `scopes` starts with the one that was asked for, and has parents before their children. */
export function describe(
  { header, module }: Input,
  scopes: readonly ScopeInfo[],
  source: SourceStatus | undefined,
  detail: Detail,
  colors: Colors | undefined,
): Uint8Array | string {
  const page = new Page(detail, colors);
  const [root] = scopes;
  page.labelled("Python", `${module.version} (magic number ${module.version.magic})`, LABEL_WIDTH);
  if (header) page.labelled("Header", describeHeader(header), LABEL_WIDTH);
  if (header) page.labelled("Source", describeSource(source, header), LABEL_WIDTH);
  page.fields(root.code);
  page.text += "\n";
  const start = page.text.length;
  const depths = new Map<ScopeInfo | undefined, number>();
  for (const scope of scopes) {
    if (scope.kind !== "module") {
      const depth = (depths.get(scope.parent) ?? -1) + 1;
      depths.set(scope, depth);
      if (depth === 0 && page.text.length > start) page.text += "\n";
      page.heading(scope, depth);
    }
    page.usage(scope);
    if (detail.fields && scope !== root) page.fields(scope.code);
  }
  const text = `${page.text.trimEnd()}\n`;
  // Each part has been escaped, so it need not be searched again.
  return colors ? text : Buffer.from(text);
}
