// What `pyckit info` prints.
import type { Colors } from "picocolors/types.js";
import type { PycHeader } from "../../../code/pyc.js";
import { Page } from "../../../dis/page.js";
import { fieldsOfVersion } from "../../../inspect/fields.js";
import { signatureText } from "../../../inspect/recover-signature.js";
import type { ImportSite } from "../../../inspect/scan.js";
import type { Definition, ScopeInfo } from "../../../inspect/scopes.js";
import { cleandoc } from "../../../inspect/text.js";
import { CodeObject } from "../../../marshal/code-object.js";
import { escapeControls, repr } from "../../../marshal/repr.js";
import { decodeLatin1, encodeLatin1 } from "../../../marshal/text.js";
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
  if (value instanceof Uint8Array && value.length > width)
    return encodeLatin1(shortened(decodeLatin1(value), width) as string);
  if (typeof value !== "string" || value.length <= width) return value;
  return value.slice(0, width) + (value.includes("'") ? "'" : "") + (value.includes('"') ? '"' : "");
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
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    if (at > 0) text += ", ";
    if (!version) text += item || "''";
    else text += item instanceof CodeObject ? `<code ${item.name}>` : repr(shortened(item, width), version);
    if (text.length > width) return `${text.slice(0, width)}… (${items.length} in all)`;
  }
  return text;
}

function describeImport({ module, level, names, isLazy }: ImportSite): string {
  const path = ".".repeat(level) + module;
  return `${isLazy ? "lazy " : ""}${names ? `from ${path} import ${names.join(", ")}` : `import ${path}`}`;
}

function bracketed(open: string, items: readonly string[], close: string): string {
  return items.length > 0 ? open + items.join(", ") + close : "";
}

type Style = "dim" | "bold" | "yellow" | "green" | "magenta";

/** A plain `Page` is one too, and takes no notice of the style. */
interface StyledPage extends Page {
  text(text: string, style?: Style): void;
}

class ColouredPage extends Page implements StyledPage {
  private readonly colors: Colors;

  constructor(colors: Colors) {
    super();
    this.colors = colors;
  }

  override text(text: string, style?: Style): void {
    if (style && text) this.raw(this.colors[style](escapeControls(text)));
    else super.text(text);
  }
}

class Report {
  private readonly page: StyledPage;
  private readonly detail: Detail;
  /** The spaces before each line. */
  private margin = 0;

  constructor(page: StyledPage, detail: Detail) {
    this.page = page;
    this.detail = detail;
  }

  labelled(label: string, value: string, width = 0): void {
    const { page } = this;
    page.pad(this.margin);
    page.text(label, "dim");
    if (value) page.pad(width - label.length);
    page.text(value);
    page.newline();
  }

  fields(code: CodeObject): void {
    const width = this.detail.fields ? Number.POSITIVE_INFINITY : TABLE_WIDTH;
    for (const { name, key } of fieldsOfVersion(code.version)) {
      const value = code[key];
      let text: string;
      if (typeof value !== "object") text = key === "flags" ? describeFlags(code) : `${value}`;
      else if (value instanceof Uint8Array) text = describeBytes(value, width);
      else text = describeTable(value, width, key === "consts" ? code.version : undefined);
      this.labelled(name, text, LABEL_WIDTH);
    }
  }

  heading(scope: Definition, depth: number): void {
    const { page } = this;
    const { kind, plain } = scope;
    const column = LINE_NUMBER_WIDTH + 2 + depth * INDENT_WIDTH;
    const number = `${scope.line}`;
    page.pad(LINE_NUMBER_WIDTH - number.length);
    page.text(number, "yellow");
    page.pad(column - LINE_NUMBER_WIDTH);
    if (plain?.decorators.length !== 0) this.decorators(scope, column);
    page.text(
      kind === "class" ? "class " : kind === "function" || kind === "generator" ? "def " : "async def ",
      "bold",
    );
    page.text(scope.qualname, "bold");
    if (!plain) page.text(bracketed("[", scope.typeParameters, "]"), "bold");
    page.text(kind === "class" ? bracketed("(", scope.arguments, ")") : signatureText(scope), "bold");
    if (kind === "generator" || kind === "async generator") page.text(`  # ${kind}`, "dim");
    page.newline();
    this.margin = column + INDENT_WIDTH;
  }

  usage(scope: ScopeInfo): void {
    const { docstring, importSites, code } = scope;
    if (docstring !== null) this.docstring(docstring, code.version);
    for (let at = 0; at < importSites.length; at++) this.labelled("", describeImport(importSites[at]));
    this.list("globals: ", scope.globals);
    this.list("assigns globals: ", scope.assignedGlobals);
    if (code.freevars.length > 0) this.list("free variables: ", scope.freeVariables);
    if (code.cellvars.length > 0) this.list("cell variables: ", scope.cellVariables);
    if (this.detail.strings) for (const text of scope.strings) this.labelled("string: ", JSON.stringify(text));
  }

  private decorators(scope: Definition, column: number): void {
    const { page } = this;
    for (const decorator of scope.decorators) {
      page.text(`@${decorator}`, "magenta");
      page.newline();
      page.pad(column);
    }
  }

  private docstring(docstring: string, version: Version): void {
    const { page } = this;
    if (this.detail.docstrings) {
      for (const line of `"""${cleandoc(docstring, version)}"""`.split("\n")) {
        if (line) page.pad(this.margin);
        page.text(line, "green");
        page.newline();
      }
      return;
    }
    const text = docstring.trim();
    const end = text.indexOf("\n");
    page.pad(this.margin);
    page.text('"""', "green");
    page.text(end < 0 ? text : text.slice(0, end).trimEnd(), "green");
    page.text(end < 0 ? '"""' : ' …"""', "green");
    page.newline();
  }

  private list(label: string, names: readonly string[]): void {
    if (names.length === 0) return;
    const { page } = this;
    page.pad(this.margin);
    page.text(label, "dim");
    for (let at = 0; at < names.length; at++) {
      if (at > 0) page.text(", ");
      page.text(names[at]);
    }
    page.newline();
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
  const page = colors ? new ColouredPage(colors) : new Page();
  const report = new Report(page, detail);
  const [root] = scopes;
  report.labelled("Python", `${module.version} (magic number ${module.version.magic})`, LABEL_WIDTH);
  if (header) report.labelled("Header", describeHeader(header), LABEL_WIDTH);
  if (header) report.labelled("Source", describeSource(source, header), LABEL_WIDTH);
  report.fields(root.code);
  page.newline();
  const start = page.length;
  const top = root.kind === "module" ? root : root.parent;
  for (let at = 0; at < scopes.length; at++) {
    const scope = scopes[at];
    if (scope !== top) {
      let depth = 0;
      for (let outer = scope.parent; outer !== top; outer = outer?.parent) depth++;
      if (depth === 0 && page.length > start) page.newline();
      report.heading(scope as Definition, depth);
    }
    report.usage(scope);
    if (detail.fields && scope !== root) report.fields(scope.code);
  }
  if (page.length === start) page.cut(start - 1);
  return colors ? page.finishText() : page.finish();
}
