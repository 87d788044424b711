import { wrapWords } from "../../dis/wrap.js";
import { explainMissingOpcode } from "../../versions/replacements.js";
import { allVersions, getVersion, type Version, versions } from "../../versions/version.js";
import { plainCommand } from "../command.js";
import type { Context } from "../context.js";
import { UsageError } from "../errors.js";
import { wrapWidth } from "../terminal.js";
import { type Era, type Facts, factsOf, historyOf } from "./opcode/history.js";

interface Options {
  readonly json?: boolean;
}

const usual = allVersions.filter((version) => version.release === version);
const newest = versions.at(-1) as Version;

const namesIn = (version: Version): string[] => version.opcodes.filter(({ isReal }) => isReal).map(({ name }) => name);

/** The name that a word or a number stands for, and the version to describe it in: by default its last. */
function resolve(word: string, chosen: Version | undefined): [name: string, version: Version] {
  const isNumber = /^(\d+|0x[\da-f]+)$/i.test(word);
  if (isNumber && !chosen) throw new UsageError(`the meaning of ${word} depends on the version; add --python VERSION`);
  const name = isNumber ? (chosen?.opcodes[Number(word)]?.name ?? word) : word.toUpperCase();
  const has = (version: Version): boolean => version.opcode(name)?.isReal === true;
  const version = chosen ?? versions.findLast(has) ?? usual.findLast(has) ?? allVersions.findLast(has) ?? newest;
  if (has(version)) return [name, version];
  if (version.opcode(name) && !allVersions.some(has))
    throw new UsageError(`${name} is internal to Python ${version}, and never in a file`);
  throw new UsageError(isNumber ? `Python ${version} has no opcode ${word}` : explainMissingOpcode(name, version));
}

/** Lines that start with `head` and go on below the end of it. */
function hanging(head: string, text: string): string {
  const lines = wrapWords(text, Math.max(30, (wrapWidth() ?? Number.POSITIVE_INFINITY) - head.length));
  return (head + lines.join(`\n${" ".repeat(head.length)}`)).trimEnd();
}

function changes(
  name: string,
  { versions: [first], facts }: Era,
  before: Facts | undefined,
  isOldest: boolean,
): string {
  if (!facts) return `Removed${/; use .*/.exec(explainMissingOpcode(name, first))?.[0] ?? ""}.`;
  const sentences: Record<Exclude<keyof Facts, "number">, string> = {
    explanation: facts.explanation,
    argument: `Argument: ${facts.argument}.`,
    stackEffect: `Stack effect: ${facts.stackEffect}.`,
    caches: `Inline caches: ${facts.caches}.`,
  };
  const isNews = (key: keyof Facts): boolean => facts[key] !== (before ?? ({ caches: 0 } as Partial<Facts>))[key];
  const changed = Object.entries(sentences).flatMap(([key, sentence]) => (isNews(key as keyof Facts) ? sentence : []));
  return [...(before || isOldest ? [] : ["Added."]), ...changed].join(" ");
}

function describe(name: string, version: Version, { json }: Options, context: Context): void {
  const facts = factsOf(name, version) as Facts;
  const family = usual.filter(({ implementation }) => implementation === version.implementation);
  const eras = historyOf(name, family);
  if (json) {
    const history = eras.map((era) => ({ versions: era.versions.map(String), ...(era.facts ?? { removed: true }) }));
    context.printJson({ name, python: version.name, ...facts, history });
    return;
  }
  const spans = eras.map(({ versions: [first, ...rest] }) =>
    rest.length > 0 ? `${first} to ${rest.at(-1)}` : `${first}`,
  );
  const width = Math.max("versions".length, ...spans.map((span) => span.length));
  const rows = eras.map((era, at) => {
    const head = `${spans[at].padEnd(width)}  ${String(era.facts?.number ?? "-").padStart("number".length)}  `;
    return hanging(head, changes(name, era, eras[at - 1]?.facts, era.versions[0] === family[0]));
  });
  const { bold } = context.colors;
  const lines = [
    `${bold(name)} is opcode ${facts.number} in Python ${version}.`,
    hanging("", facts.explanation),
    "",
    hanging("Argument:      ", facts.argument),
    hanging("Stack effect:  ", facts.stackEffect),
    ...(facts.caches > 0 ? [`Inline caches: ${facts.caches}`] : []),
    "",
    bold(`${"versions".padEnd(width)}  number  changes`),
    ...rows,
  ];
  context.print(lines.join("\n"));
}

function list(version: Version, { json }: Options, context: Context): void {
  const names = namesIn(version);
  const width = Math.max(...names.map((name) => name.length));
  for (const name of names) {
    const facts = factsOf(name, version) as Facts;
    if (json) context.printJson({ name, python: version.name, ...facts });
    else context.print(hanging(`${String(facts.number).padStart(3)}  ${name.padEnd(width)}  `, facts.explanation));
  }
}

export default plainCommand<Options>({
  summary: "Say what an instruction does, and how it changed between versions",
  operands: "[NAME | NUMBER]...",
  examples: ["pyckit opcode LOAD_FAST", "pyckit opcode 124 --python 3.8", "pyckit opcode --python 3.12"],
  options: [
    { flags: "--python <version>", help: "the version to describe (default: the newest that has the instruction)" },
    { flags: "--json", help: "print one line of JSON for each instruction" },
  ],
  isPaged: () => true,
  operandChoices: () => [...new Set(usual.flatMap(namesIn))].sort(),
  run({ operands, options }, context): number {
    const chosen = options.python === undefined ? undefined : getVersion(options.python);
    if (operands.length === 0) list(chosen ?? newest, options, context);
    for (const [at, [name, version]] of operands.map((word) => resolve(word, chosen)).entries()) {
      if (at > 0 && !options.json) context.print("\n");
      describe(name, version, options, context);
    }
    return 0;
  },
});
