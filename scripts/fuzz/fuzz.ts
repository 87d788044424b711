// Feeds damaged inputs to the readers, and what they accept to the tools. Only a result or a typed error may come out.
import { Script } from "node:vm";
import { zipSync } from "fflate";
import { writePyc } from "../../src/code/index.js";
import { PyckitError } from "../../src/errors.js";
import { assembleListing, toAssembly, toJson } from "../../src/formats/index.js";
import { archiveMembers, recognize } from "../../src/input/index.js";
import { type CodeObject, readMarshal, repr, writeMarshal } from "../../src/marshal/index.js";
import { frozenProgram, pyzArchive } from "../../test/support/archives.js";
import { listFixtures } from "../../test/support/fixtures.js";
import { mutateBytes, mutateCode, mutateText, Random } from "./mutate.js";
import { TOOLS } from "./tools.js";

/** Small samples make many cases a second, and most changes to them matter. */
const MAX_SAMPLE_BYTES = 1500;
const TOOLS_PER_CASE = 3;
const HANG_TIME = 20_000;

export interface Failure {
  readonly index: number;
  /** The format, or the tool that failed. */
  readonly stage: string;
  readonly error: unknown;
  readonly input: Uint8Array;
}

export interface Totals {
  /** By format: how many cases the reader accepted, and how many it refused. */
  readonly formats: Record<string, { accepted: number; refused: number }>;
  readonly failures: Failure[];
}

interface Format {
  make(sample: CodeObject, random: Random): Uint8Array;
  read(input: Uint8Array, sample: CodeObject): CodeObject[];
}

const bare = (code: CodeObject): Uint8Array => writeMarshal(code, code.version);
const FIXED_TIME = { mtime: new Date(2020, 0, 1) };

function readFile(input: Uint8Array): CodeObject[] {
  const content = recognize(input);
  if (content.kind === "source") return [];
  return [content.kind === "bytecode" ? content.pyc.code : assembleListing(content.text, { verify: false }).code];
}

const readArchive = (input: Uint8Array): CodeObject[] =>
  archiveMembers(input)?.flatMap((member) => readFile(member.read())) ?? readFile(input);

function textFormat(write: (code: CodeObject, options: { normalize: boolean }) => string): Format {
  return {
    make(sample: CodeObject, random: Random): Uint8Array {
      const text = write(sample, { normalize: random.below(2) === 0 });
      if (random.below(8) > 0) return Buffer.from(mutateText(text, random));
      return mutateBytes(Buffer.from(`\ufeff${text}`, random.pick(["utf8", "utf16le"] as const)), random);
    },
    read: readFile,
  };
}

const FORMATS: Readonly<Record<string, Format>> = {
  marshal: {
    make: (sample, random) => mutateBytes(writeMarshal(sample.consts, sample.version), random),
    read(input, { version }): CodeObject[] {
      const { value, layout } = readMarshal(input, version);
      repr(value, version);
      writeMarshal(value, version, layout);
      return [];
    },
  },
  headerless: { make: (sample, random) => mutateBytes(bare(sample), random), read: readFile },
  pyc: { make: (sample, random) => mutateBytes(writePyc(sample), random), read: readFile },
  code: { make: (sample, random) => writePyc(mutateCode(sample, random)), read: readFile },
  pyasm: textFormat(toAssembly),
  json: textFormat(toJson),
  zip: {
    make(sample: CodeObject, random: Random): Uint8Array {
      const inner = mutateBytes(zipSync({ "m.pyc": writePyc(sample) }, FIXED_TIME), random);
      return random.below(4) > 0 ? inner : zipSync({ "inner.zip": inner }, FIXED_TIME);
    },
    read: readArchive,
  },
  pyinstaller: {
    make(sample: CodeObject, random: Random): Uint8Array {
      const pyz = pyzArchive(sample.version, { "pkg.": bare(sample) });
      const program = frozenProgram(sample.version.name, [
        ["s", "main", bare(sample)],
        ["z", "PYZ.pyz", pyz],
      ]);
      return mutateBytes(random.pick([pyz, program]), random);
    },
    read: readArchive,
  },
};

/** Damaged code reaches furthest, so it gets the largest share. */
const ROTA = [...Object.keys(FORMATS), "code", "code", "code"];

/** A script can be stopped from outside, where a plain call cannot. */
const guarded = new Script("globalThis.fuzzCase()");

function withinTime(work: () => void): void {
  Object.assign(globalThis, { fuzzCase: work });
  guarded.runInThisContext({ timeout: HANG_TIME });
}

export function loadSamples(): CodeObject[] {
  return listFixtures()
    .flatMap((fixture) => [...fixture.code.walk()])
    .filter((code) => code.code.length > 12 && bare(code).length <= MAX_SAMPLE_BYTES);
}

/** Runs the case of that seed and number, and adds it to the totals. */
export function runCase(samples: readonly CodeObject[], seed: number, index: number, totals: Totals): void {
  const random = new Random(seed, index);
  const sample = random.pick(samples);
  const name = ROTA[index % ROTA.length];
  const input = FORMATS[name].make(sample, random);
  totals.formats[name] ??= { accepted: 0, refused: 0 };
  let stage = name;
  const attempt = <T>(work: () => T): T | undefined => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof PyckitError)) totals.failures.push({ index, stage, error, input });
      return undefined;
    }
  };
  attempt(() =>
    withinTime(() => {
      const codes = attempt(() => FORMATS[name].read(input, sample));
      totals.formats[name][codes ? "accepted" : "refused"]++;
      // What survives a checksum or compression is undamaged.
      if (!codes?.[0] || FORMATS[name].read === readArchive) return;
      for (let turn = 0; turn < TOOLS_PER_CASE; turn++) {
        stage = random.pick(Object.keys(TOOLS));
        attempt(() => TOOLS[stage](codes[0], sample));
      }
    }),
  );
}
