import { PyckitError } from "../../errors.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { escapeControls } from "../../marshal/repr.js";
import type { Features } from "../../versions/features.js";
import { keywordsOf } from "../../versions/keywords.js";
import { isPrintable } from "../../versions/printable.js";
import type { Version } from "../../versions/version.js";
import type { Origin, Stmt, Unrecovered } from "../ast.js";
import { codeOf } from "../walk.js";
import { type Doc, mark, rigid } from "./doc.js";
import type { Place, PrintOptions } from "./options.js";

/** A tree that is no Python program. It costs the function that holds it, and no more. */
export class Unprintable extends PyckitError {
  override readonly name: string = "Unprintable";
}

const NO_COMMENTS: readonly string[] = [];
const ASCII_NAME = /^[A-Za-z_]\w*$/;
const UNICODE_NAME = /^[\p{XID_Start}_]\p{XID_Continue}*$/u;

type Role = "statement" | "expression" | "link";

/** What all parts of the printer share. */
export class PrintContext {
  readonly version: Version;
  readonly features: Features;
  readonly keywords: ReadonlySet<string>;
  /** The `from __future__` imports that the source has. */
  readonly futures: ReadonlySet<string>;
  readonly options: PrintOptions;
  /** These are asked for each node, and options come in many shapes. */
  readonly keepsLines: boolean;
  private readonly maps: boolean;
  /** Those that have not been written yet. */
  private readonly notes: Map<CodeObject | Stmt, readonly string[]>;
  /** Texts that are known to be names. Most occur many times. */
  private readonly names = new Set<string>();
  /** Code whose source is known not to say exactly what the bytecode does, and why. */
  readonly inexact = new Map<CodeObject, string>();
  /** Code in which a name had to be replaced, and which. */
  readonly respelled = new Map<CodeObject, string>();
  /** Comments that wait for the next line. */
  readonly remarks: string[] = [];
  /** The code that is being printed. */
  code: CodeObject;
  /** How many fields of f-strings enclose what is being printed. */
  fieldDepth = 0;
  /** How many constants enclose it. */
  constantDepth = 0;
  /** Whether a literal holds a character that 2.7 reads only after a declaration of the encoding. */
  needsEncoding = false;
  /** Whether there is room for such a declaration. */
  canDeclareEncoding = true;

  constructor(code: CodeObject, futures: ReadonlySet<string> = new Set(), options: PrintOptions = {}) {
    this.code = code;
    this.version = code.version;
    this.features = code.version.features;
    this.keywords = keywordsOf(code.version);
    this.futures = new Set([...futures, ...(options.futures ?? [])]);
    this.options = options;
    this.keepsLines = options.keepLines ?? false;
    this.maps = options.map ?? false;
    this.notes = new Map(options.notes);
  }

  /** Says, in a comment and in the verdict, that the source strays from the bytecode here. */
  admit(reason: string, record = this.inexact): void {
    if (!record.has(this.code)) record.set(this.code, reason);
    const remark = `pyckit: ${reason}`;
    if (!this.remarks.includes(remark)) this.remarks.push(remark);
  }

  /** Queues the notes on a code object or a statement. */
  remarkOn(subject: CodeObject | Stmt): void {
    if (this.notes.size === 0) return;
    for (const note of this.notes.get(subject) ?? []) this.remarks.push(note);
    this.notes.delete(subject);
  }

  /** Queues the comments on code that has no source but for these statements. */
  explain(node: Unrecovered, shown: readonly Stmt[]): void {
    for (const line of this.options.explain?.(node, new Set(shown.map(codeOf))) ?? []) this.remarks.push(line);
  }

  takeComments(): readonly string[] {
    if (this.remarks.length === 0) return NO_COMMENTS;
    return this.remarks.splice(0).map((remark) => comment(remark, this.version));
  }

  placeOf(node: object): Place | undefined {
    return this.options.places?.get(node);
  }

  /** Ties text to its node, for the map and for keeping lines. A link is the end of a node: `+ c` in `a + b + c`. */
  mark(doc: Doc, node: Origin, role: Role): Doc {
    return this.keepsLines || (this.maps && node.offset !== undefined) ? this.marked(doc, node, role) : doc;
  }

  private marked(doc: Doc, node: Origin, role: Role): Doc {
    const place = this.keepsLines && role !== "link" ? this.placeOf(node) : undefined;
    const [line, lastLine] = place?.isLastLine ? [undefined, place.line] : [place?.line, undefined];
    const offset = this.maps ? node.offset : undefined;
    return mark(doc, { code: node.within ?? this.code, offset, line, lastLine, isExpression: role === "expression" });
  }

  /** Text that is no node, and should start on that line where lines are kept. */
  pin(doc: Doc, line: number | undefined): Doc {
    if (!this.keepsLines || line === undefined) return doc;
    return mark(doc, { code: this.code, offset: undefined, line, lastLine: undefined, isExpression: false });
  }

  /** Text in which no brackets may be added to keep lines. */
  bare(doc: Doc): Doc {
    return this.keepsLines ? rigid(doc) : doc;
  }

  /** Prints a part of the tree that belongs to other code. */
  within<Result>(code: CodeObject | null, print: () => Result): Result {
    const outer = this.code;
    this.code = code ?? outer;
    const result = print();
    this.code = outer;
    return result;
  }

  isName(text: string): boolean {
    if (this.names.has(text)) return true;
    const isName = this.spellsName(text);
    if (isName) this.names.add(text);
    return isName;
  }

  private spellsName(text: string): boolean {
    if (ASCII_NAME.test(text))
      return !this.keywords.has(text) || (text === "print" && this.futures.has("print_function"));
    // The parser normalises names, so one in another form would come back changed.
    if (!this.features.hasUnicodeNames || !UNICODE_NAME.test(text) || text.normalize("NFKC") !== text) return false;
    return [...text].every((character) => isPrintable(character.codePointAt(0) as number, this.version));
  }

  /** The text if it is a name, and else a name made from it. */
  name(text: string): string {
    return this.isName(text) ? text : this.respell(text);
  }

  private respell(text: string): string {
    const spelled = text.replace(/[^A-Za-z0-9_]/gu, (character) => `_x${character.codePointAt(0)?.toString(16)}_`);
    const name = spelled === text || /^\d/.test(spelled) ? `_${spelled}_x` : spelled;
    this.admit(`${name} stands for ${JSON.stringify(text)}, which is not a Python name`, this.respelled);
    return name;
  }

  /** As `name`, for one that is assigned to. */
  boundName(text: string): string {
    if (text !== "__debug__" && text !== "None") return this.name(text);
    this.admit(`${text}_ stands for ${text}, which cannot be assigned to`);
    return `${text}_`;
  }

  dottedName(text: string): string {
    return text
      .split(".")
      .map((part) => this.name(part))
      .join(".");
  }
}

/** A comment that stays one line of ASCII or printable text, and that cannot declare the file's encoding. */
function comment(text: string, version: Version): string {
  const safe = escapeControls(text).replace(/coding(?=[:=])/g, "coding ");
  return `# ${version.features.hasUnicodeNames ? safe : safe.replace(/[^ -~]/gu, "?")}`.trimEnd();
}
