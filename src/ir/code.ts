import { CodeError } from "../errors.js";
import type { PyValue } from "../marshal/values.js";
import { CodeFlag } from "../versions/flags.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";
import { sameCode } from "./compare.js";
import { findMatches, inherit, type Pattern, spanOf } from "./edit.js";
import { type Constant, constantIn, type Instruction, type Item, isInstruction, Label } from "./instruction.js";

/** The names in a signature. Defaults and annotations belong to the function, not to its code. */
export interface Parameters {
  readonly positionalOnly: readonly string[];
  readonly positional: readonly string[];
  readonly varargs: string | null;
  readonly keywordOnly: readonly string[];
  readonly varkeywords: string | null;
}

/** What only serialisation needs. The assembler follows each part for as long as it agrees with the instructions. */
export interface Layout {
  /** The table of constants, unused ones included. New constants go after these. */
  readonly consts?: readonly Constant[] | undefined;
  /** The table of names, likewise. */
  readonly names?: readonly string[] | undefined;
  /** The stack size is at least this. */
  readonly stackSize?: number | undefined;
  /** The bytes of the tables, which can say the same thing in several ways. */
  readonly lineTable?: Uint8Array | undefined;
  readonly exceptionTable?: Uint8Array | undefined;
  /** `co_localspluskinds`, where it is not what the compiler would write. */
  readonly slotKinds?: Uint8Array | undefined;
  /** `co_nlocals`, where it is not the number of locals. Only exact assembly keeps it. */
  readonly nlocals?: number | undefined;
}

export interface CodeAttributes {
  readonly name: string;
  /** Versions before 3.11 do not store it. */
  readonly qualname: string;
  readonly filename: string;
  readonly firstLine: number;
  readonly parameters: Parameters;
  /** Locals other than parameters. A name that an instruction uses is added when assembling. */
  readonly locals: readonly string[];
  readonly cellvars: readonly string[];
  readonly freevars: readonly string[];
  /** A function's docstring. Modules and classes store theirs with instructions. */
  readonly docstring: PyValue | undefined;
  /** `CodeFlag` bits. */
  readonly flags: number;
  /** Whether assembling brings `flags` in line with the parameters, variables, yields and awaits. */
  readonly inferFlags: boolean;
  readonly body: readonly Item[];
  readonly layout: Layout;
}

/** Attributes to set. Those left out, also within `parameters`, keep their value. */
export type CodeChanges = Partial<Omit<CodeAttributes, "parameters">> & { readonly parameters?: Partial<Parameters> };

const NO_PARAMETERS: Parameters = {
  positionalOnly: [],
  positional: [],
  varargs: null,
  keywordOnly: [],
  varkeywords: null,
};

/** In the order of their slots. */
export function parameterNames({
  positionalOnly,
  positional,
  keywordOnly,
  varargs,
  varkeywords,
}: Parameters): string[] {
  const names = positionalOnly.concat(positional, keywordOnly);
  if (varargs !== null) names.push(varargs);
  if (varkeywords !== null) names.push(varkeywords);
  return names;
}

/** Symbolic code: instructions with names, constants and labels as arguments. It is immutable; edits give a new `Code`. */
export class Code implements CodeAttributes {
  readonly version: Version;
  readonly name: string;
  readonly qualname: string;
  readonly filename: string;
  readonly firstLine: number;
  readonly parameters: Parameters;
  readonly locals: readonly string[];
  readonly cellvars: readonly string[];
  readonly freevars: readonly string[];
  readonly docstring: PyValue | undefined;
  readonly flags: number;
  readonly inferFlags: boolean;
  readonly body: readonly Item[];
  readonly layout: Layout;
  /** @internal Straight from `lift`, and so to be assembled exactly as it is. */
  readonly isUnedited: boolean;

  /** @internal */
  constructor(version: Version, attributes: CodeAttributes, isUnedited = false) {
    this.version = version;
    this.name = attributes.name;
    this.qualname = attributes.qualname;
    this.filename = attributes.filename;
    this.firstLine = attributes.firstLine;
    this.parameters = attributes.parameters;
    this.locals = attributes.locals;
    this.cellvars = attributes.cellvars;
    this.freevars = attributes.freevars;
    this.docstring = attributes.docstring;
    this.flags = attributes.flags;
    this.inferFlags = attributes.inferFlags;
    this.body = attributes.body;
    this.layout = attributes.layout;
    this.isUnedited = isUnedited;
  }

  /** New code. It is a function's if it has `parameters`, even none (`{}`), and otherwise a module's. */
  static create(version: VersionLike, attributes: CodeChanges = {}): Code {
    const name = attributes.name ?? (attributes.parameters ? "<function>" : "<module>");
    const blank = new Code(getVersion(version), {
      name,
      qualname: name,
      filename: "<string>",
      firstLine: 1,
      parameters: NO_PARAMETERS,
      locals: [],
      cellvars: [],
      freevars: [],
      docstring: undefined,
      flags: attributes.parameters ? CodeFlag.OPTIMIZED | CodeFlag.NEWLOCALS : 0,
      inferFlags: true,
      body: [],
      layout: {},
    });
    return blank.with(attributes);
  }

  /** A copy with some attributes changed. A new `name` also ends the `qualname`, unless that is given. */
  with(changes: CodeChanges): Code {
    const unknown = Object.keys(changes).find((key) => !Object.hasOwn(this, key));
    if (unknown) throw new CodeError(`code has no attribute "${unknown}"`);
    const name = changes.name ?? this.name;
    const scope = this.qualname.endsWith(this.name)
      ? this.qualname.slice(0, this.qualname.length - this.name.length)
      : "";
    const parameters = changes.parameters ? { ...this.parameters, ...changes.parameters } : this.parameters;
    const taken = changes.parameters ? parameterNames(parameters) : undefined;
    return new Code(this.version, {
      name,
      qualname: changes.qualname ?? (name === this.name ? this.qualname : scope + name),
      filename: changes.filename ?? this.filename,
      firstLine: changes.firstLine ?? this.firstLine,
      parameters,
      locals: changes.locals ?? (taken ? this.locals.filter((local) => !taken.includes(local)) : this.locals),
      cellvars: changes.cellvars ?? this.cellvars,
      freevars: changes.freevars ?? this.freevars,
      docstring: "docstring" in changes ? changes.docstring : this.docstring,
      flags: changes.flags ?? this.flags,
      inferFlags: changes.inferFlags ?? this.inferFlags,
      body: changes.body ?? this.body,
      layout: changes.layout ?? this.layout,
    });
  }

  /** A name's index in `co_names`, with the code that is sure to have it there: this one, or a copy that lists it. */
  withName(name: string): [code: Code, index: number] {
    const names = this.layout.names ?? [];
    const index = names.indexOf(name);
    return index >= 0
      ? [this, index]
      : [this.with({ layout: { ...this.layout, names: [...names, name] } }), names.length];
  }

  /** The body without its labels. */
  get instructions(): Instruction[] {
    return this.body.filter(isInstruction);
  }

  /** The code that its instructions load, each once. */
  get children(): Code[] {
    const children = new Set<Code>();
    for (const item of this.body) if (isInstruction(item) && item.arg instanceof Code) children.add(item.arg);
    return [...children];
  }

  /** Itself and all code nested in it, parents first. */
  *walk(): Generator<Code, void> {
    const pending: Code[] = [this];
    for (let code = pending.pop(); code; code = pending.pop()) {
      yield code;
      for (const child of code.children.reverse()) pending.push(child);
    }
  }

  /** Whether both have the same attributes and instructions. Layout, original offsets and label objects do not count. */
  equals(other: Code): boolean {
    return sameCode(this, other);
  }

  /** The instruction that covered a byte offset, such as a frame's `f_lasti`, in the code that was lifted. */
  instructionAt(offset: number): Instruction | undefined {
    const prefixSize = this.version.opcode("EXTENDED_ARG")?.size ?? 0;
    return this.instructions.find(
      ({ op, offset: at, prefixes }) =>
        at !== undefined && offset >= at - prefixes * prefixSize && offset < at + (this.version.opcode(op)?.size ?? 1),
    );
  }

  /** Every run of neighbouring instructions that fits the patterns. Runs do not overlap, and no label is inside one. */
  find(...patterns: readonly Pattern[]): Instruction[][] {
    return findMatches(this.body, patterns);
  }

  /** Puts items before an instruction and after its labels, so that jumps to it run them too. */
  insertBefore(anchor: Instruction, items: readonly Item[]): Code {
    return this.replace(anchor, [...items, anchor]);
  }

  /** Puts items after an instruction and before the labels of the next, so that jumps to that one skip them. */
  insertAfter(anchor: Instruction, items: readonly Item[]): Code {
    return this.replace(anchor, [anchor, ...items]);
  }

  /** Takes instructions out, wherever they are. Their labels stay, and so mark what follows. */
  remove(instructions: Instruction | readonly Instruction[]): Code {
    const unwanted = new Set<Item>([instructions].flat());
    const body = this.body.filter((item) => !unwanted.has(item));
    if (this.body.length - body.length !== unwanted.size) for (const item of unwanted) spanOf(this.body, [item]);
    return this.with({ body });
  }

  /** Puts items in the place of an instruction, or of a run such as `find` gives. */
  replace(run: Instruction | readonly Instruction[], items: readonly Item[]): Code {
    const old = [run].flat();
    const [start, end] = spanOf(this.body, old);
    return this.with({ body: this.body.slice(0, start).concat(inherit(items, old[0]), this.body.slice(end)) });
  }

  /** Many edits in one pass. `edit` gives what takes an instruction's place, or `undefined` to keep it. */
  mapInstructions(edit: (instruction: Instruction, index: number) => Item | readonly Item[] | undefined): Code {
    const body: Item[] = [];
    let index = 0;
    let changed = false;
    for (const item of this.body) {
      const result = item instanceof Label ? item : (edit(item, index++) ?? item);
      if (result === item) body.push(item);
      else {
        changed = true;
        for (const added of inherit([result].flat(), item as Instruction)) body.push(added);
      }
    }
    return changed ? this.with({ body }) : this;
  }

  /** Changes constants where they are loaded and in the layout's table. `edit` is asked once for each. */
  mapConstants(edit: (constant: Constant) => Constant): Code {
    const results = new Map<Constant, Constant>();
    const edited = (constant: Constant): Constant => {
      // A Map would take -0 for 0.
      if (Object.is(constant, -0)) return edit(constant);
      if (!results.has(constant)) results.set(constant, edit(constant));
      return results.get(constant) as Constant;
    };
    const code = this.mapInstructions((instruction) => {
      if (this.version.opcode(instruction.op)?.argKind !== "const") return undefined;
      const arg = edited(constantIn(instruction.arg) ?? null);
      return Object.is(arg, instruction.arg) ? undefined : { ...instruction, arg };
    });
    const table = this.layout.consts ?? [];
    const consts = table.map(edited);
    return consts.every((constant, at) => Object.is(constant, table[at]))
      ? code
      : code.with({ layout: { ...this.layout, consts } });
  }

  /** Applies `edit` to all nested code, innermost first, and last to this code. */
  mapCode(edit: (code: Code) => Code): Code {
    return edit(this.mapConstants((constant) => (constant instanceof Code ? constant.mapCode(edit) : constant)));
  }
}
