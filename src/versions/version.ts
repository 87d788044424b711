import { VersionError } from "../errors.js";
import { FEATURES, type Features } from "./features.js";
import { describeOpcode, type Opcode } from "./opcode.js";
import { type Implementation, resolve } from "./ranges.js";
import type { OpcodeRow, VersionTable } from "./table.js";
import { tables } from "./tables/index.js";

/** A version, or its name, such as `"3.12"`. */
export type VersionLike = Version | string;

function rank(name: string): number {
  const [major, minor] = name.split(".");
  return Number(major) * 100 + Number(minor);
}

/** One dialect of bytecode: its opcodes, and named traits that tools ask for in place of version numbers. */
export class Version {
  /** Such as `"3.12"`. */
  readonly name: string;
  readonly implementation: Implementation;
  readonly major: number;
  readonly minor: number;
  /** The number in the first two bytes of a `.pyc` file. */
  readonly magic: number;

  /** `str` is bytes, `long` is a type of its own, and `print` is a statement. */
  readonly isPython2: boolean;
  /** Every instruction takes two bytes; before, one or three. */
  readonly hasWordcode: boolean;
  /** Bytes per step of a jump argument. */
  readonly jumpUnit: 1 | 2;
  /** Bytes before the marshal data in a `.pyc` file. */
  readonly headerSize: 8 | 12 | 16;
  /** The hash of the source that a `.pyc` header can hold in place of a timestamp. */
  readonly sourceHash: "siphash24" | "siphash13" | null;
  /** The newest marshal format that it reads. */
  readonly marshalFormat: number;
  readonly hasPositionalOnly: boolean;
  readonly hasQualname: boolean;
  /** Locals, cells and free variables share one table, and an argument that is a cell has one slot. */
  readonly hasLocalsPlus: boolean;
  /** Handlers are in a table; before, `SETUP_…` opcodes push them on a block stack. */
  readonly hasExceptionTable: boolean;
  /** `unsignedLnotab` cannot go backwards, `linetable` can mark code with no line, `locations` has columns. */
  readonly lineFormat: "unsignedLnotab" | "lnotab" | "linetable" | "locations";
  /** Neighbours at one position share an entry of the location table. */
  readonly mergesLocations: boolean;
  /** A call has a slot for `self`, which holds NULL for a plain function. */
  readonly hasNullSlot: boolean;
  /** That slot is above the callable; before, below it. */
  readonly nullFollowsCallable: boolean;
  /** A flag says whether the first constant is a docstring; before, any string there is one. */
  readonly hasDocstringFlag: boolean;
  /** `CO_NOFREE` marks code with no cell or free variable. */
  readonly hasNoFreeFlag: boolean;
  /** List, set and dict comprehensions run in the frame around them, with locals of their own. */
  readonly inlinesComprehensions: boolean;
  /** The kinds of variable slots say which are parameters. */
  readonly marksParameterSlots: boolean;
  /** Values that an exception puts on the stack for its handler. */
  readonly handlerSlots: number;
  /** Stack slots that a running `for` loop holds. */
  readonly iteratorSlots: number;

  /** @internal */
  readonly table: VersionTable;
  #features: Features | undefined;
  #byCode: readonly Opcode[] | undefined;
  #byName: ReadonlyMap<string, Opcode> | undefined;

  /** @internal */
  constructor(table: VersionTable) {
    this.table = table;
    this.name = table.name;
    this.implementation = table.name.startsWith("pypy") ? "PyPy" : "CPython";
    this.major = Math.floor(rank(table.name) / 100);
    this.minor = rank(table.name) % 100;
    this.magic = table.magic;

    const since = (name: string): boolean => this.since(name);
    this.isPython2 = !since("3.0");
    this.hasWordcode = since("3.6");
    this.jumpUnit = since("3.10") ? 2 : 1;
    this.headerSize = since("3.7") ? 16 : since("3.3") ? 12 : 8;
    this.sourceHash = since("3.11") ? "siphash13" : since("3.7") ? "siphash24" : null;
    this.marshalFormat = since("3.15") ? 6 : since("3.14") ? 5 : since("3.4") ? 4 : 2;
    this.hasPositionalOnly = since("3.8");
    this.hasQualname = since("3.11");
    this.hasLocalsPlus = since("3.11");
    this.hasExceptionTable = since("3.11");
    if (since("3.10")) this.lineFormat = since("3.11") ? "locations" : "linetable";
    else this.lineFormat = since("3.6") ? "lnotab" : "unsignedLnotab";
    this.mergesLocations = since("3.12");
    this.hasNullSlot = since("3.11");
    this.nullFollowsCallable = since("3.13");
    this.hasDocstringFlag = since("3.14");
    this.hasNoFreeFlag = !since("3.11");
    this.inlinesComprehensions = since("3.12");
    this.marksParameterSlots = since("3.14");
    this.handlerSlots = since("3.11") ? 1 : since("3.0") ? 6 : 3;
    this.iteratorSlots = since("3.15") ? 2 : 1;
  }

  /** @internal For use inside src/versions/ alone: elsewhere, ask for a trait. */
  since(name: string): boolean {
    return this.major * 100 + this.minor >= rank(name);
  }

  /** @internal What features.ts says of this version. */
  get features(): Features {
    this.#features ??= resolve(FEATURES, this);
    return this.#features;
  }

  /** Every opcode by number. A number below 256 that the version does not use has a placeholder, such as `<7>`. */
  get opcodes(): readonly Opcode[] {
    this.#byCode ??= this.#describeOpcodes();
    return this.#byCode;
  }

  /** The opcode of that name, if this version has one. */
  opcode(name: string): Opcode | undefined {
    this.#byName ??= new Map(this.table.opcodes.map((row) => [row.name, this.opcodes[row.code]]));
    return this.#byName.get(name);
  }

  /** Whether code of this version can hold the opcode. */
  has(name: string): boolean {
    return this.opcode(name)?.isReal ?? false;
  }

  toString(): string {
    return this.name;
  }

  toJSON(): string {
    return this.name;
  }

  #describeOpcodes(): Opcode[] {
    const rows = new Map(this.table.opcodes.map((row) => [row.code, row]));
    const placeholder = (code: number): OpcodeRow => ({
      name: `<${code}>`,
      code,
      groups: code >= this.table.haveArgument && !this.since("3.12") ? ["arg"] : [],
    });
    return Array.from({ length: Math.max(255, ...rows.keys()) + 1 }, (_, code) =>
      describeOpcode(rows.get(code) ?? placeholder(code), this.table, this),
    );
  }
}

/** Every supported version, oldest first. */
export const versions: readonly Version[] = tables.map((table) => new Version(table));

/** The supported versions in words, for messages. */
export const supportedRange = `${versions[0]} and ${versions[1]} to ${versions.at(-1)}`;

/** The supported version that `"3.12"` or `"3.12.1"` names, if there is one. */
export function findVersion(name: string): Version | undefined {
  const short = /^(\d+\.\d+)(\.\d+\S*)?$/.exec(name)?.[1];
  return versions.find((version) => version.name === short);
}

/** The version that `"3.12"` or `"3.12.1"` names. Throws a `VersionError` if it is not supported. */
export function getVersion(version: VersionLike): Version {
  if (version instanceof Version) return version;
  const found = typeof version === "string" ? findVersion(version) : undefined;
  if (found) return found;
  throw new VersionError(
    `${JSON.stringify(version)} is not a supported Python version; pyckit knows ${supportedRange}`,
  );
}
