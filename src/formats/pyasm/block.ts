import { Code, type CodeAttributes, type Parameters } from "../../ir/code.js";
import { usedLocals } from "../../ir/flatten.js";
import { type Constant, type Handler, type Instruction, type Item, Label } from "../../ir/instruction.js";
import { Slots } from "../../ir/slots.js";
import type { PyValue } from "../../marshal/values.js";
import { CodeFlag } from "../../versions/flags.js";
import type { Version } from "../../versions/version.js";
import type { Reading } from "../document.js";
import { type InputText, suggestion } from "../errors.js";
import { impliedFlags } from "../flags.js";

export const PYASM_FORMAT = 1;
export const MODULE_NAME = "<module>";
export const DEFAULT_FILENAME = "<string>";

/** What nested code takes from the code around it, unless it says otherwise. */
export type EnclosingCode = Pick<CodeAttributes, "name" | "qualname" | "filename" | "flags">;

export function defaultQualname(name: string, parent: EnclosingCode | undefined, version: Version): string {
  if (!parent || parent.name === MODULE_NAME || !version.hasQualname) return name;
  return `${parent.qualname}.${parent.flags & CodeFlag.OPTIMIZED ? "<locals>." : ""}${name}`;
}

/** The locals that instructions use and nothing declares, in the order of their first use. */
export function undeclaredLocals(code: Code): string[] {
  const slots = new Slots(code, code.version);
  return [...usedLocals(code)].filter((name) => slots.find(name, false, false) < 0);
}

/** `code NAME`, which may come before the block that it names. */
export class CodeReference {
  readonly id: string;
  readonly at: number;

  constructor(id: string, at: number) {
    this.id = id;
    this.at = at;
  }
}

/** One code object while its lines are read. */
export class CodeDraft {
  readonly name: string;
  /** Where it starts in the text. */
  readonly at: number;
  readonly parameters: Parameters | undefined;
  firstLine: number;
  filename: string | undefined;
  qualname: string | undefined;
  docstring: PyValue | undefined;
  readonly locals: string[] = [];
  readonly cellvars: string[] = [];
  readonly freevars: string[] = [];
  flagsSet = 0;
  flagsCleared = 0;
  inferFlags = true;
  consts: (PyValue | CodeReference)[] | undefined;
  names: string[] | undefined;
  stackSize: number | undefined;
  nlocals: number | undefined;
  lineTable: Uint8Array | undefined;
  exceptionTable: Uint8Array | undefined;
  slotKinds: Uint8Array | undefined;

  /** For the instructions to come. Until a `.line`, they are on the first line. */
  line: number | null | undefined;
  handler: Handler | null = null;
  readonly body: Item[] = [];
  /** The places in `body` that load nested code. */
  readonly codeLoads = new Map<number, CodeReference>();
  readonly children = new Map<string, CodeDraft>();
  /** The directives that it has had. */
  readonly directives = new Set<string>();
  private readonly labels = new Map<string, { label: Label; firstSeen: number; isPlaced: boolean }>();

  constructor(name: string, at: number, parameters: Parameters | undefined, firstLine: number) {
    this.name = name;
    this.at = at;
    this.parameters = parameters;
    this.firstLine = firstLine;
  }

  label(name: string, at: number): Label {
    let entry = this.labels.get(name);
    if (!entry) {
      entry = { label: new Label(name), firstSeen: at, isPlaced: false };
      this.labels.set(name, entry);
    }
    return entry.label;
  }

  placeLabel(name: string, at: number, source: InputText): void {
    if (name === "none") source.fail(at, "a label cannot be called none, as .handler none means no handler");
    this.body.push(this.label(name, at));
    const entry = this.labels.get(name) as { isPlaced: boolean };
    if (entry.isPlaced) source.fail(at, `the label ${name} is already in ${this.name}`);
    entry.isPlaced = true;
  }

  /** The code, once the whole text is read. */
  build(parent: EnclosingCode | undefined, version: Version, reading: Reading): Code {
    this.checkLabels(reading.source);
    const { name, firstLine, locals, cellvars, freevars, docstring, inferFlags, body } = this;
    const parameters = this.parameters ?? Code.create(version).parameters;
    const implied = impliedFlags({ parameters, cellvars, freevars, docstring }, this.parameters !== undefined, version);
    const scope = {
      name,
      qualname: this.qualname ?? defaultQualname(name, parent, version),
      filename: this.filename ?? parent?.filename ?? DEFAULT_FILENAME,
      flags: (implied | this.flagsSet) & ~this.flagsCleared,
    };
    const consts = this.resolveCode(scope, version, reading);
    const { names, stackSize, nlocals, lineTable, exceptionTable, slotKinds } = this;
    const layout = { consts, names, stackSize, nlocals, lineTable, exceptionTable, slotKinds };
    const attributes = { firstLine, parameters, locals, cellvars, freevars, docstring, inferFlags, body, layout };
    const code = new Code(version, { ...scope, ...attributes });
    reading.countLineSteps(code, this.at);
    const added = undeclaredLocals(code);
    return added.length === 0 ? code : code.with({ locals: locals.concat(added) });
  }

  private checkLabels(source: InputText): void {
    for (const [name, { firstSeen, isPlaced }] of this.labels) {
      if (isPlaced) continue;
      const placed = [...this.labels].filter(([, entry]) => entry.isPlaced).map(([other]) => other);
      source.fail(firstSeen, `there is no label ${name} in ${this.name}${suggestion(name, placed)}`);
    }
  }

  /** Puts nested code where it is loaded, and gives the table of constants. */
  private resolveCode(scope: EnclosingCode, version: Version, reading: Reading): Constant[] | undefined {
    const { source } = reading;
    const built = new Map<string, Code>();
    const resolve = ({ id, at }: CodeReference): Code => {
      const child =
        this.children.get(id) ??
        source.fail(
          at,
          `there is no .def or .code ${id} directly in ${this.name}${suggestion(id, this.children.keys())}`,
        );
      if (!built.has(id)) built.set(id, child.build(scope, version, reading));
      return built.get(id) as Code;
    };
    for (const [at, reference] of this.codeLoads) {
      this.body[at] = { ...(this.body[at] as Instruction), arg: resolve(reference) };
    }
    const consts = this.consts?.map((value) => (value instanceof CodeReference ? resolve(value) : value));
    for (const [id, child] of this.children) {
      if (!built.has(id)) source.fail(child.at, `nothing uses ${id}; load it with LOAD_CONST code ${id}, or remove it`);
    }
    return consts;
  }
}
