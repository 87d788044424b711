import { VersionError } from "../errors.js";
import { inWords } from "../words.js";
import { DERIVATIONS, deriveTable, EARLY_BUILDS } from "./derived-tables.js";
import { FEATURES, type Features, PUBLIC_FEATURES } from "./features.js";
import { describeOpcode, type Opcode } from "./opcode.js";
import { type Implementation, isIn, type Resolved, resolve } from "./ranges.js";
import type { OpcodeRow, VersionTable } from "./table.js";
import { tables } from "./tables/index.js";

/** A version, or its name, such as `"3.12"`. */
export type VersionLike = Version | string;

/** What a version is made from. The table is made when it is first needed. */
interface Definition {
  readonly name: string;
  readonly magic: number;
  readonly table: () => VersionTable;
  /** For an early build: its release, and the features that differ from that. */
  readonly release?: Version;
  readonly features?: Partial<Features & Resolved<typeof PUBLIC_FEATURES>>;
}

export interface Version extends Resolved<typeof PUBLIC_FEATURES> {}

/** One dialect of bytecode: its opcodes, and named features that tools ask for in place of version numbers. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the constructor assigns every public feature
export class Version {
  /** Such as `"3.12"` or `"pypy3.9"`. */
  readonly name: string;
  readonly implementation: Implementation;
  readonly major: number;
  readonly minor: number;
  /** The number in the first two bytes of a `.pyc` file. */
  readonly magic: number;

  /** @internal The version itself, unless this is an early build with a layout of its own. */
  readonly release: Version;
  readonly #definition: Definition;
  #table: VersionTable | undefined;
  #features: Features | undefined;
  #byCode: readonly Opcode[] | undefined;
  #byName: ReadonlyMap<string, Opcode> | undefined;

  /** @internal */
  constructor(definition: Definition) {
    const { name, magic, release = this, features } = definition;
    const [major, minor] = name.replace("pypy", "").split(".");
    this.name = name;
    this.implementation = name.startsWith("pypy") ? "PyPy" : "CPython";
    this.major = Number(major);
    this.minor = Number(minor);
    this.magic = magic;
    this.release = release;
    this.#definition = definition;
    Object.assign(this, resolve(PUBLIC_FEATURES, this, features));
  }

  /** @internal Whether it is in ranges such as `"cpython 3.11.."`. Outside src/versions/, ask for a feature. */
  isIn(ranges: string): boolean {
    return isIn(ranges, this);
  }

  /** @internal */
  get table(): VersionTable {
    this.#table ??= this.#definition.table();
    return this.#table;
  }

  /** @internal What features.ts says of this version. */
  get features(): Features {
    this.#features ??= resolve(FEATURES, this, this.#definition.features);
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
      groups: code >= this.table.haveArgument && !this.isIn("cpython 3.12..") ? ["arg"] : [],
    });
    return Array.from({ length: Math.max(255, ...rows.keys()) + 1 }, (_, code) =>
      describeOpcode(rows.get(code) ?? placeholder(code), this.table, this),
    );
  }
}

/** The versions that every tool supports, the builder, the optimiser and the live API included, oldest first. */
export const versions: readonly Version[] = tables.map(
  (each) => new Version({ ...each, table: () => ({ ...each, opcodes: JSON.parse(each.opcodes) }) }),
);

const derived = DERIVATIONS.map(
  (each) => new Version({ ...each, table: () => deriveTable(each, getVersion(each.base).table) }),
);

const rankOf = ({ implementation, major, minor }: Version): number =>
  (implementation === "PyPy" ? 1e4 : 0) + major * 100 + minor;

/** Every version that pyckit reads: CPython, oldest first, and then PyPy. */
export const allVersions: readonly Version[] = [...versions, ...derived].sort((a, b) => rankOf(a) - rankOf(b));

/** Some versions in words, such as `2.7 and 3.6 to 3.15`. */
function describeVersions(some: readonly Version[]): string {
  const runs: Version[][] = [];
  for (const version of some) {
    const last = runs.at(-1)?.at(-1);
    const isNext =
      last?.implementation === version.implementation && allVersions[allVersions.indexOf(last) + 1] === version;
    if (isNext && (version.major === last.major ? version.minor === last.minor + 1 : version.minor === 0))
      runs.at(-1)?.push(version);
    else runs.push([version]);
  }
  const words = runs.map((run) => (run.length > 1 ? `${run[0]} to ${run.at(-1)}` : `${run[0]}`));
  return inWords(words, "and");
}

/** The versions that pyckit reads, for messages. */
export const supportedRange = describeVersions(allVersions);

/** The error for a tool that works on `versions` alone. */
export const lacksSupport = (version: Version, tool: string): VersionError =>
  new VersionError(`${tool} is not supported for Python ${version}, only for ${describeVersions(versions)}`);

export function requireFullSupport(version: Version, tool: string): Version {
  if (versions.includes(version.release)) return version;
  throw lacksSupport(version, tool);
}

const earlyBuilds = new Map<number, Version>();

/** The version that reads files with that magic number: the release, unless an early build of it differs. */
export function buildOf(release: Version, magic: number | undefined): Version {
  const early = EARLY_BUILDS.find(({ name, magics }) => name === release.name && magics.some((each) => each === magic));
  if (!early || magic === undefined) return release;
  const build = earlyBuilds.get(magic) ?? new Version({ ...early, magic, release, table: () => release.table });
  earlyBuilds.set(magic, build);
  return build;
}

/** The supported version that `"3.12"`, `"3.12.1"` or `"pypy3.9"` names, if there is one. */
export function findVersion(name: string): Version | undefined {
  const short = /^((?:pypy)?\d+\.\d+)(\.\d+\S*)?$/.exec(name)?.[1];
  return allVersions.find((version) => version.name === short);
}

/** The version that `"3.12"` or `"3.12.1"` names. Throws a `VersionError` if it is not supported. */
export function getVersion(version: VersionLike): Version {
  if (version instanceof Version) return version;
  const found = typeof version === "string" ? findVersion(version) : undefined;
  if (found) return found;
  if (typeof version === "object" && version !== null)
    throw new VersionError('a version is a name such as "3.12", or a Version such as code.version');
  throw new VersionError(
    `${JSON.stringify(version)} is not a supported Python version; pyckit knows ${supportedRange}`,
  );
}
