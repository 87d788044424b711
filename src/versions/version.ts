import { VersionError } from "../errors.js";
import { FEATURES, type Features, PUBLIC_FEATURES } from "./features.js";
import { describeOpcode, type Opcode } from "./opcode.js";
import { type Implementation, type Resolved, resolve } from "./ranges.js";
import type { OpcodeRow, VersionTable } from "./table.js";
import { tables } from "./tables/index.js";

/** A version, or its name, such as `"3.12"`. */
export type VersionLike = Version | string;

function rank(name: string): number {
  const [major, minor] = name.split(".");
  return Number(major) * 100 + Number(minor);
}

export interface Version extends Resolved<typeof PUBLIC_FEATURES> {}

/** One dialect of bytecode: its opcodes, and named features that tools ask for in place of version numbers. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the constructor assigns every public feature
export class Version {
  /** Such as `"3.12"`. */
  readonly name: string;
  readonly implementation: Implementation;
  readonly major: number;
  readonly minor: number;
  /** The number in the first two bytes of a `.pyc` file. */
  readonly magic: number;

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
    Object.assign(this, resolve(PUBLIC_FEATURES, this));
  }

  /** @internal For use inside src/versions/ alone: elsewhere, ask for a feature. */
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
