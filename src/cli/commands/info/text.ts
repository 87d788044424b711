// What `pyckit info` prints.
import type { Colors } from "picocolors/types.js";
import type { PycHeader } from "../../../code/pyc.js";
import { Page } from "../../../dis/page.js";
import { codeFields, type FieldValue } from "../../../inspect/fields.js";
import { signatureText } from "../../../inspect/recover-signature.js";
import type { ImportSite } from "../../../inspect/scan.js";
import type { Definition, ScopeInfo } from "../../../inspect/scopes.js";
import { cleandoc } from "../../../inspect/text.js";
import { CodeObject } from "../../../marshal/code-object.js";
import { escapeControls, repr } from "../../../marshal/repr.js";
import type { PyValue } from "../../../marshal/values.js";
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

const twoDigits = (value: number): string => String(value).padStart(2, "0");

function describeHeader(header: PycHeader): string {
  if (header.kind !== "timestamp") return `${header.kind.replace("-", " ")} ${hex(header.hash)}`;
  // Quicker than `toISOString`, which shows over a library.
  const date = new Date(1000 * header.mtime);
  const day = `${date.getUTCFullYear()}-${twoDigits(date.getUTCMonth() + 1)}-${twoDigits(date.getUTCDate())}`;
  const time = `${day} ${[date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()].map(twoDigits).join(":")} UTC`;
  return `source modified ${time}${header.sourceSize === undefined ? "" : `, ${header.sourceSize} bytes`}`;
}

function describeSource(source: SourceStatus | undefined, header: PycHeader): string {
  if (!source) return "not found";
  if (!source.changed) return `${source.path}, up to date`;
  const ignored = header.kind === "unchecked-hash" ? ", which Python does not check" : "";
  return `${source.path}, STALE: ${CHANGES[source.changed]} has changed${ignored}`;
}

/** A value whose `repr` starts with the same `width` characters. The quotes in a string decide which stand around it. */
function shortened(value: PyValue, width: number): PyValue {
  if (typeof value !== "string" || value.length <= width) return value;
  return value.slice(0, width) + (value.includes("'") ? "'" : "") + (value.includes('"') ? '"' : "");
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
    else text += name === "co_consts" ? repr(shortened(item, width), code.version) : item;
    if (text.length > width) return `${text.slice(0, width)}… (${value.length} in all)`;
  }
  return text;
}

function describeImport({ module, level, names, isLazy }: ImportSite): string {
  const path = ".".repeat(level) + module;
  return `${isLazy ? "lazy " : ""}${names ? `from ${path} import ${names.join(", ")}` : `import ${path}`}`;
}

type Style = "dim" | "bold" | "yellow" | "green" | "magenta";

class Report {
  readonly page = new Page();
  readonly #detail: Detail;
  readonly #colors: Colors | undefined;
  /** The spaces before each line. */
  #margin = 0;

  constructor(detail: Detail, colors: Colors | undefined) {
    this.#detail = detail;
    this.#colors = colors;
  }

  labelled(label: string, value: string, width = 0): void {
    const { page } = this;
    page.pad(this.#margin);
    this.#write("dim", label);
    if (value) page.pad(width - label.length);
    page.text(value);
    page.newline();
  }

  fields(code: CodeObject): void {
    const width = this.#detail.fields ? Number.POSITIVE_INFINITY : TABLE_WIDTH;
    codeFields(code).forEach((value, name) => {
      this.labelled(name, describeField(name, value, code, width).trimEnd(), LABEL_WIDTH);
    });
  }

  heading(scope: Definition, depth: number): void {
    const { page } = this;
    const column = LINE_NUMBER_WIDTH + 2 + depth * INDENT_WIDTH;
    const number = String(scope.line);
    page.pad(LINE_NUMBER_WIDTH - number.length);
    this.#write("yellow", number);
    page.pad(column - LINE_NUMBER_WIDTH);
    for (const decorator of scope.decorators) {
      this.#write("magenta", `@${decorator}`);
      page.newline();
      page.pad(column);
    }
    const { kind, typeParameters } = scope;
    this.#write(
      "bold",
      kind === "class" ? "class " : kind === "function" || kind === "generator" ? "def " : "async def ",
    );
    this.#write("bold", scope.qualname);
    if (typeParameters.length > 0) this.#write("bold", `[${typeParameters.join(", ")}]`);
    const list = scope.kind === "class" ? scope.arguments.join(", ") : "";
    this.#write("bold", scope.kind === "class" ? list && `(${list})` : signatureText(scope));
    if (kind === "generator" || kind === "async generator") this.#write("dim", `  # ${kind}`);
    page.newline();
    this.#margin = column + INDENT_WIDTH;
  }

  usage(scope: ScopeInfo): void {
    this.#docstring(scope);
    for (const each of scope.importSites) this.labelled("", describeImport(each));
    this.#list("globals: ", scope.globals);
    this.#list("assigns globals: ", scope.assignedGlobals);
    this.#list("free variables: ", scope.freeVariables);
    this.#list("cell variables: ", scope.cellVariables);
    if (this.#detail.strings) for (const text of scope.strings) this.labelled("string: ", JSON.stringify(text));
  }

  #docstring({ docstring, code }: ScopeInfo): void {
    if (docstring === null) return;
    if (this.#detail.docstrings) {
      for (const line of `"""${cleandoc(docstring, code.version)}"""`.split("\n")) {
        if (line) this.page.pad(this.#margin);
        this.#write("green", line);
        this.page.newline();
      }
      return;
    }
    const { page } = this;
    const text = docstring.trim();
    const end = text.indexOf("\n");
    page.pad(this.#margin);
    this.#write("green", '"""');
    this.#write("green", end < 0 ? text : text.slice(0, end).trimEnd());
    this.#write("green", end < 0 ? '"""' : ' …"""');
    page.newline();
  }

  #list(label: string, names: readonly string[]): void {
    if (names.length === 0) return;
    const { page } = this;
    page.pad(this.#margin);
    this.#write("dim", label);
    for (let at = 0; at < names.length; at++) {
      if (at > 0) page.text(", ");
      page.text(names[at]);
    }
    page.newline();
  }

  #write(style: Style, text: string): void {
    if (this.#colors && text) this.page.raw(this.#colors[style](escapeControls(text)));
    else this.page.text(text);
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
  const report = new Report(detail, colors);
  const { page } = report;
  const [root] = scopes;
  report.labelled("Python", `${module.version} (magic number ${module.version.magic})`, LABEL_WIDTH);
  if (header) report.labelled("Header", describeHeader(header), LABEL_WIDTH);
  if (header) report.labelled("Source", describeSource(source, header), LABEL_WIDTH);
  report.fields(root.code);
  page.newline();
  const start = page.length;
  for (const scope of scopes) {
    if (scope.kind !== "module") {
      let depth = 0;
      for (let inner: ScopeInfo = scope; inner !== root && inner.parent?.kind !== "module"; depth++)
        inner = inner.parent as ScopeInfo;
      if (depth === 0 && page.length > start) page.newline();
      report.heading(scope, depth);
    }
    report.usage(scope);
    if (detail.fields && scope !== root) report.fields(scope.code);
  }
  if (page.length === start) page.cut(start - 1);
  return colors ? page.finishText() : page.finish();
}
