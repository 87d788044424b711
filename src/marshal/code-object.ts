import { CodeError } from "../errors.js";
import { CodeFlag, flagNames } from "../versions/flags.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";
import { checkFields } from "./code-validation.js";
import { joinVariables, splitVariables, type Variables } from "./locals-plus.js";
import type { PyValue } from "./values.js";

/** The `co_*` fields of a code object, without the prefix. A field that a version lacks is zero or empty. */
export interface CodeFields {
  readonly argcount: number;
  readonly posonlyargcount: number;
  readonly kwonlyargcount: number;
  readonly nlocals: number;
  readonly stacksize: number;
  readonly flags: number;
  readonly code: Uint8Array;
  readonly consts: readonly PyValue[];
  readonly names: readonly string[];
  readonly varnames: readonly string[];
  readonly freevars: readonly string[];
  readonly cellvars: readonly string[];
  readonly filename: string;
  readonly name: string;
  /** The same as `name` before 3.11. */
  readonly qualname: string;
  readonly firstlineno: number;
  /** `co_lnotab` before 3.10. */
  readonly linetable: Uint8Array;
  readonly exceptiontable: Uint8Array;
}

/** What marshal stores: from 3.11 one table of variables with their kinds, and before that three tables. */
export interface StoredFields extends Omit<CodeFields, keyof Variables> {
  readonly variables: Variables | undefined;
  readonly localsplusnames: readonly string[] | undefined;
  readonly localspluskinds: Uint8Array | undefined;
  readonly address: number;
}

/** Together, these say everything about a code object of a given version. */
export const CODE_FIELDS = [
  "argcount",
  "posonlyargcount",
  "kwonlyargcount",
  "nlocals",
  "stacksize",
  "flags",
  "code",
  "consts",
  "names",
  "localsplusnames",
  "localspluskinds",
  "filename",
  "name",
  "qualname",
  "firstlineno",
  "linetable",
  "exceptiontable",
] as const;

export const NO_BYTES = new Uint8Array(0);

/** An immutable code object of one Python version, as `types.CodeType`. Treat its byte arrays as read-only. */
export class CodeObject implements CodeFields {
  readonly kind = "code";
  readonly version: Version;
  readonly argcount: number;
  readonly posonlyargcount: number;
  readonly kwonlyargcount: number;
  readonly stacksize: number;
  readonly flags: number;
  readonly code: Uint8Array;
  readonly consts: readonly PyValue[];
  readonly names: readonly string[];
  readonly filename: string;
  readonly name: string;
  readonly qualname: string;
  readonly firstlineno: number;
  readonly linetable: Uint8Array;
  readonly exceptiontable: Uint8Array;
  #variables: Variables | undefined;
  #localsplusnames: readonly string[] | undefined;
  #localspluskinds: Uint8Array | undefined;
  #children: readonly CodeObject[] | undefined;
  readonly #address: number;

  /** @internal Takes the fields on trust. */
  constructor(version: Version, fields: StoredFields) {
    this.version = version;
    this.argcount = fields.argcount;
    this.posonlyargcount = fields.posonlyargcount;
    this.kwonlyargcount = fields.kwonlyargcount;
    this.stacksize = fields.stacksize;
    this.flags = fields.flags;
    this.code = fields.code;
    this.consts = fields.consts;
    this.names = fields.names;
    this.filename = fields.filename;
    this.name = fields.name;
    this.qualname = fields.qualname;
    this.firstlineno = fields.firstlineno;
    this.linetable = fields.linetable;
    this.exceptiontable = fields.exceptiontable;
    this.#variables = fields.variables;
    this.#localsplusnames = fields.localsplusnames;
    this.#localspluskinds = fields.localspluskinds;
    this.#address = fields.address;
  }

  /**
   * Makes a code object from its fields, with the checks of `types.CodeType` and `PyCode_New`.
   * Fields that are left out are zero or empty, but `nlocals` counts `varnames` and `qualname` is `name`.
   * The instructions are not checked: that is the verifier's job.
   */
  static create(version: VersionLike, fields: Partial<CodeFields> = {}): CodeObject {
    return CodeObject.#fromFields(getVersion(version), fields, undefined);
  }

  /** As `PyCode_NewEmpty`: a name and a place for a traceback entry. From 3.11 running it raises `AssertionError`. */
  static empty(version: VersionLike, filename: string, name: string, firstlineno: number): CodeObject {
    const target = getVersion(version);
    if (!target.has("RESUME")) {
      return CodeObject.create(target, {
        filename,
        name,
        firstlineno,
        flags: target.features.marksEmptyCodeNoFree ? CodeFlag.NOFREE : 0,
      });
    }
    const word = (opname: string, arg = 0): number[] => [target.opcode(opname)?.code as number, arg];
    const loadError = target.has("LOAD_ASSERTION_ERROR") ? "LOAD_ASSERTION_ERROR" : "LOAD_COMMON_CONSTANT";
    const resumeCaches = new Array<number>(2 * (target.opcode("RESUME")?.caches ?? 0)).fill(0);
    const code = Uint8Array.from([...word("RESUME"), ...resumeCaches, ...word(loadError), ...word("RAISE_VARARGS", 1)]);
    // One entry with no columns puts all of it on the first line.
    const linetable = Uint8Array.of(0xe8 | (code.length / 2 - 1), 0);
    return CodeObject.create(target, { filename, name, firstlineno, code, linetable, stacksize: 1 });
  }

  static #fromFields(version: Version, given: Partial<CodeFields>, sameSlots: CodeObject | undefined): CodeObject {
    const name = given.name ?? "<module>";
    const defaults: CodeFields = {
      argcount: 0,
      posonlyargcount: 0,
      kwonlyargcount: 0,
      nlocals: given.varnames?.length ?? 0,
      stacksize: 0,
      flags: 0,
      code: NO_BYTES,
      consts: [],
      names: [],
      varnames: [],
      freevars: [],
      cellvars: [],
      filename: "<string>",
      name,
      qualname: name,
      firstlineno: 1,
      linetable: NO_BYTES,
      exceptiontable: NO_BYTES,
    };
    const fields = { ...defaults, ...withoutUndefined(given) };
    const unknown = Object.keys(fields).find((key) => !(key in defaults));
    if (unknown)
      throw new CodeError(`a code object has no field "${unknown}"; it has ${Object.keys(defaults).join(", ")}`);
    checkFields(fields, version);
    const { nlocals, varnames, cellvars, freevars } = fields;
    return new CodeObject(version, {
      ...fields,
      variables: sameSlots ? undefined : { nlocals, varnames, cellvars, freevars },
      localsplusnames: sameSlots?.localsplusnames,
      localspluskinds: sameSlots?.localspluskinds,
      address: 0,
    });
  }

  /** A copy with some fields changed, checked as `create` checks them. `nlocals` follows `varnames` unless given. */
  replace(changes: Partial<CodeFields>): CodeObject {
    const given = withoutUndefined(changes);
    const { kind: _kind, version, qualname, ...own } = this;
    const { nlocals, varnames, cellvars, freevars } = this;
    const fields = {
      ...own,
      ...(version.hasQualname && { qualname }),
      nlocals: given.varnames?.length ?? nlocals,
      varnames,
      cellvars,
      freevars,
      ...given,
    };
    // The slot kinds hold more than the three name tables do, such as which locals a comprehension hides.
    const keepsSlots = version.hasLocalsPlus && !(given.varnames || given.cellvars || given.freevars);
    return CodeObject.#fromFields(version, fields, keepsSlots ? this : undefined);
  }

  get nlocals(): number {
    return this.#split().nlocals;
  }

  get varnames(): readonly string[] {
    return this.#split().varnames;
  }

  get cellvars(): readonly string[] {
    return this.#split().cellvars;
  }

  get freevars(): readonly string[] {
    return this.#split().freevars;
  }

  /** The name of each variable slot of a frame: locals, cells, then free variables. */
  get localsplusnames(): readonly string[] {
    if (!this.#localsplusnames) this.#join();
    return this.#localsplusnames as readonly string[];
  }

  /** The `SlotKind` bits of each slot. */
  get localspluskinds(): Uint8Array {
    if (!this.#localspluskinds) this.#join();
    return this.#localspluskinds as Uint8Array;
  }

  /** The names of the flags that are set, such as `["OPTIMIZED", "NEWLOCALS"]`. */
  get flagNames(): string[] {
    return flagNames(this.flags, this.version);
  }

  /** How many of `varnames` are parameters, `*args` and `**kwargs` included. */
  get parameterCount(): number {
    const starred = (this.flags & CodeFlag.VARARGS ? 1 : 0) + (this.flags & CodeFlag.VARKEYWORDS ? 1 : 0);
    return this.argcount + this.kwonlyargcount + starred;
  }

  /** The code objects among its constants. */
  get children(): CodeObject[] {
    return this.#findChildren().slice();
  }

  /** Itself and all code nested in it, parents first. */
  *walk(): Generator<CodeObject, void> {
    const pending: CodeObject[] = [this];
    for (let code = pending.pop(); code; code = pending.pop()) {
      yield code;
      const children = code.#findChildren();
      for (let at = children.length - 1; at >= 0; at--) pending.push(children[at]);
    }
  }

  /** Python's `repr`. In place of an address it shows the offset in the marshal data that it was read from. */
  toString(): string {
    const line = this.firstlineno || -1;
    if (this.version.features.hidesCodeAddress)
      return `<code object ${this.name}, file '${this.filename}', line ${line}>`;
    return `<code object ${this.name} at 0x${this.#address.toString(16)}, file "${this.filename}", line ${line}>`;
  }

  #findChildren(): readonly CodeObject[] {
    this.#children ??= this.consts.filter((value) => value instanceof CodeObject);
    return this.#children;
  }

  #split(): Variables {
    this.#variables ??= splitVariables(this.localsplusnames, this.localspluskinds);
    return this.#variables;
  }

  #join(): void {
    [this.#localsplusnames, this.#localspluskinds] = joinVariables(this.#split(), this.version);
  }
}

function withoutUndefined(fields: Partial<CodeFields>): Partial<CodeFields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
