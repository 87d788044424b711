// The files that `npm run fixtures` makes from test/samples/.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { readPyc } from "../../src/code/index.js";
import type { CodeObject } from "../../src/marshal/index.js";
import { getVersion, type Version, type VersionLike, versions } from "../../src/versions/index.js";

const inTests = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** One sample, compiled by one version. Its files are read when they are asked for. */
export class Fixture {
  readonly version: Version;
  readonly name: string;
  /** Such as `3.12/functions`: write `$id` in the title of a `test.each`. */
  readonly id: string;
  /** The `.pyc` file. */
  readonly path: string;
  readonly sourcePath: string;

  constructor(version: Version, name: string) {
    this.version = version;
    this.name = name;
    this.id = `${version}/${name}`;
    this.path = inTests(`fixtures/${this.id}.pyc`);
    this.sourcePath = inTests(`samples/${name}.py`);
  }

  get bytes(): Uint8Array {
    return new Uint8Array(readFileSync(this.path));
  }

  /** The module's code. Its `filename` is `NAME.py`. */
  get code(): CodeObject {
    return readPyc(this.bytes, this.path).code;
  }

  get source(): string {
    return readFileSync(this.sourcePath, "utf8");
  }

  /** What that version's `dis.dis` printed, with every address as `0x0`. */
  get listing(): string {
    return readFileSync(inTests(`fixtures/${this.id}.dis`), "utf8");
  }
}

export function loadFixture(version: VersionLike, name: string): Fixture {
  return new Fixture(getVersion(version), name);
}

/** The fixtures of one version, or of all. */
export function listFixtures(version?: VersionLike): Fixture[] {
  return (version ? [getVersion(version)] : versions).flatMap((each) =>
    readdirSync(inTests(`fixtures/${each}`))
      .filter((file) => file.endsWith(".pyc"))
      .sort()
      .map((file) => new Fixture(each, file.slice(0, -4))),
  );
}
