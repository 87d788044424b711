// Feeds damaged inputs to the readers, and what they accept to the tools. Only a result or a typed error may come out.
import { runInNewContext } from "node:vm";
import { gzipSync, zipSync } from "fflate";
import { writePyc } from "../../src/code/index.js";
import { dis } from "../../src/dis/index.js";
import { PyckitError } from "../../src/errors.js";
import { assembleListing, toAssembly, toJson } from "../../src/formats/index.js";
import { archiveMembers, readOpcodeTable, recognize, unwrap } from "../../src/input/index.js";
import { type CodeObject, readMarshal, repr, writeMarshal } from "../../src/marshal/index.js";
import { frozenProgram, py2exeProgram, pyzArchive, tarArchive } from "../../test/support/archives.js";
import { listFixtures } from "../../test/support/fixtures.js";
import { kerasConfig, realPickles, renumber, shuffledTable } from "../../test/support/hidden.js";
import { mutateBytes, mutateCode, mutateText, Random } from "./mutate.js";
import { TOOLS } from "./tools.js";
import { randomWrapper } from "./wrappers.js";

/** Small samples make many cases a second, and most changes to them matter. */
const MAX_SAMPLE_BYTES = 1500;
const TOOLS_PER_CASE = 3;
/** A case takes about a millisecond. One that takes this long counts as a hang, even if it ends. */
const SLOW_SECONDS = 5;
const GROUP_SIZE = 200;
const HANG_TIME = 100_000;

export interface Failure {
  readonly index: number;
  /** The format, or the tool that failed. */
  readonly stage: string;
  readonly error: unknown;
  readonly input: Uint8Array;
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

function readHidden(input: Uint8Array): CodeObject[] {
  const content = recognize(input);
  unwrap(content)?.decompile();
  return content.kind === "bytecode" ? [content.pyc.code] : [];
}

/** A text that carries code. */
const carrier = (write: (sample: CodeObject, random: Random) => string): Format => ({
  make: (sample, random) => Buffer.from(mutateText(write(sample, random), random)),
  read: readHidden,
});

const PICKLES = realPickles().map(({ bytes }) => bytes);
const inBase64 = (code: CodeObject): string => Buffer.from(bare(code)).toString("base64");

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
  listing: carrier((sample) => dis(sample)),
  wrapper: carrier(randomWrapper),
  pasted: carrier((sample, random) =>
    random.pick([inBase64(sample), repr(bare(sample), sample.version), Buffer.from(bare(sample)).toString("hex")]),
  ),
  keras: carrier(kerasConfig),
  notebook: carrier((sample, random) =>
    JSON.stringify({ nbformat: 4, cells: [{ cell_type: "code", source: ["!ls\n", randomWrapper(sample, random)] }] }),
  ),
  pickle: { make: (_, random) => mutateBytes(random.pick(PICKLES), random), read: readHidden },
  renumbered: {
    make: (sample, random) => mutateBytes(writePyc(renumber(sample, shuffledTable(sample.version, 1))), random),
    read(input, { version }): CodeObject[] {
      recognize(input, { opcodes: shuffledTable(version, 1) });
      return [];
    },
  },
  "opcode table": {
    make(sample: CodeObject, random: Random): Uint8Array {
      const json = JSON.stringify(shuffledTable(sample.version, 1));
      return random.below(2) > 0 ? Buffer.from(mutateText(json, random)) : mutateBytes(writePyc(sample), random);
    },
    read(input): CodeObject[] {
      readOpcodeTable(input);
      return [];
    },
  },
  zip: {
    make(sample: CodeObject, random: Random): Uint8Array {
      const inner = mutateBytes(zipSync({ "m.pyc": writePyc(sample) }, FIXED_TIME), random);
      return random.below(4) > 0 ? inner : zipSync({ "inner.zip": inner }, FIXED_TIME);
    },
    read: readArchive,
  },
  tar: {
    make(sample: CodeObject, random: Random): Uint8Array {
      const tar = mutateBytes(tarArchive("m.pyc", writePyc(sample)), random);
      return random.below(2) > 0 ? tar : mutateBytes(gzipSync(tar, { mtime: 0 }), random);
    },
    read: readArchive,
  },
  py2exe: { make: (sample, random) => mutateBytes(py2exeProgram([sample], "library.zip"), random), read: readArchive },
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

function loadSamples(): CodeObject[] {
  return listFixtures()
    .flatMap((fixture) => [...fixture.code.walk()])
    .filter((code) => code.code.length > 12 && bare(code).length <= MAX_SAMPLE_BYTES);
}

export class Fuzzer {
  /** By format: how many cases the reader accepted, and how many it refused. */
  readonly formats = Object.fromEntries(Object.keys(FORMATS).map((name) => [name, { accepted: 0, refused: 0 }]));
  readonly #samples = loadSamples();
  readonly #seed: number;
  readonly #onFailure: (failure: Failure) => void;
  #current: Omit<Failure, "error"> = { index: 0, stage: "", input: new Uint8Array(0) };

  constructor(seed: number, onFailure: (failure: Failure) => void) {
    this.#seed = seed;
    this.#onFailure = onFailure;
  }

  /** Runs the cases from `first` up to `end`. */
  run(first: number, end: number): void {
    for (let next = first; next < end; next = this.#current.index + 1) {
      const groupEnd = Math.min(next + GROUP_SIZE, end);
      const runGroup = (): void => {
        for (let index = next; index < groupEnd; index++) this.#runCase(index);
      };
      // A script can be stopped from outside, where a plain call cannot.
      this.#attempt(() => runInNewContext("runGroup()", { runGroup }, { timeout: HANG_TIME }));
    }
  }

  #attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof PyckitError)) this.#onFailure({ ...this.#current, error });
      return undefined;
    }
  }

  #runCase(index: number): void {
    const started = process.cpuUsage();
    const random = new Random(this.#seed, index);
    const sample = random.pick(this.#samples);
    const name = ROTA[index % ROTA.length];
    const format = FORMATS[name];
    this.#current = { index, stage: "the mutator", input: new Uint8Array(0) };
    const input = format.make(sample, random);
    this.#current = { index, stage: name, input };
    const codes = this.#attempt(() => format.read(input, sample));
    this.formats[name][codes ? "accepted" : "refused"]++;
    // What survives a checksum or compression is undamaged.
    for (let turn = 0; codes?.[0] && format.read !== readArchive && turn < TOOLS_PER_CASE; turn++) {
      const stage = random.pick(Object.keys(TOOLS));
      this.#current = { index, stage, input };
      this.#attempt(() => TOOLS[stage](codes[0], sample));
    }
    const seconds = process.cpuUsage(started).user / 1e6;
    if (seconds > SLOW_SECONDS)
      this.#onFailure({ ...this.#current, error: `it took ${seconds.toFixed(1)} s of CPU time` });
  }
}
