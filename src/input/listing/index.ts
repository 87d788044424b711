// The text that `dis.dis` prints, read back as code.
import { disassemble } from "../../dis/listing.js";
import type { ListingPart } from "../../dis/options.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { reachableProblems } from "../../verify/verify.js";
import type { Version } from "../../versions/version.js";
import { inWords } from "../../words.js";
import { BY_LIKELIHOOD, rivalsOf } from "../detect.js";
import { InputError } from "../errors.js";
import { fitsCompiler } from "../habits.js";
import { Reading } from "./build.js";
import { Misfit } from "./encode.js";
import { parseSections, type Row } from "./text.js";

export interface ReadListing {
  /** One code object, or several where the text lists a class, a module object or one function after another. */
  readonly roots: readonly CodeObject[];
  readonly notes: readonly string[];
}

/** Addresses and the order of a set's members vary from run to run. */
const sameRow = (left: Row, right: Row | undefined): boolean =>
  left.label === right?.label &&
  (left.numbers.length > 1 || left.numbers.length === right?.numbers.length) &&
  (left.detail === right?.detail || /^<code object |frozenset\(/.test(left.detail ?? ""));

const withoutProblems = (part: ListingPart, text: string): string => (part === "problem" ? "" : text);

/** How badly a reading fits, the gravest kind of fault first. */
function faultsOf({ built, roots }: Reading): number[] {
  let [unsound, misprinted] = [0, 0];
  for (const [{ rows }, code] of built) {
    if (reachableProblems(code).length > 0) unsound++;
    const printed = parseSections(disassemble(code, { style: withoutProblems })).flatMap((section) => section.rows);
    misprinted += rows.filter((row, at) => !sameRow(row, printed[at])).length;
  }
  return [misprinted, unsound, Number(!roots.every(fitsCompiler))];
}

function bestOf(readings: readonly Reading[]): Reading[] {
  let best = readings.map((reading) => ({ reading, faults: readings.length > 1 ? faultsOf(reading) : [] }));
  for (let kind = 0; kind < best[0].faults.length; kind++) {
    const fewest = Math.min(...best.map(({ faults }) => faults[kind]));
    best = best.filter(({ faults }) => faults[kind] === fewest);
  }
  return best.map(({ reading }) => reading);
}

function notesOn(reading: Reading, alike: readonly Reading[], isNamed: boolean): string[] {
  const { version, missing, hidesKeywords } = reading;
  const others = rivalsOf(version, alike);
  const basis =
    others.length > 0 ? `${inWords(others, "and")} would print the same; --python picks one` : "the only one that fits";
  const guessed = `${isNamed ? "" : `the version (${basis}), `}the parameters and the flags`;
  const notes = [`read as a disassembly of Python ${version}; guessed ${guessed}; it shows no docstrings of functions`];
  if (hidesKeywords)
    notes.push(
      "this version lists neither the names nor the number of a call's keywords, so each such call got one made-up keyword",
    );
  if (missing.length > 0)
    notes.push(
      `it lacks the code of ${inWords([...new Set(missing)], "and")}; add that under its "Disassembly of" line`,
    );
  return notes;
}

/** Throws an `InputError` that names the line where no version can have printed the text. */
export function readListing(text: string, given: Version | undefined): ReadListing {
  const sections = parseSections(text);
  if (sections.length === 0) throw new InputError("unrecognized", "it holds no instructions");
  const readings: Reading[] = [];
  let furthest: Misfit | undefined;
  for (const version of given ? [given] : BY_LIKELIHOOD) {
    try {
      readings.push(new Reading(sections, version));
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      if (!furthest || error.place > furthest.place) furthest = error;
    }
  }
  if (readings.length === 0) {
    const subject = given ? `it is no disassembly of Python ${given}` : "it is a disassembly that fits no version";
    throw new InputError("damaged", `${subject}: ${furthest?.message}`);
  }
  const best = bestOf(readings);
  const chosen = best[0];
  const notes = notesOn(chosen, best, given !== undefined);
  const [module, ...others] = chosen.roots.filter(({ name }) => name === "<module>");
  if (others.length > 0)
    throw new InputError("ambiguous", `it lists ${others.length + 1} modules or snippets; give one at a time`);
  const unused = chosen.roots.filter((code) => code !== module);
  if (!module || unused.length === 0) return { roots: chosen.roots, notes };
  // Dead code can leave a function among the constants.
  notes.push(
    `no instruction loads ${inWords(
      unused.map(({ name }) => name),
      "or",
    )}, so only dis shows that code`,
  );
  return { roots: [module.replace({ consts: [...module.consts, ...unused] })], notes };
}
