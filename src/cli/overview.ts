// The few lines that `restore` and `info --summary` say about a program.
import type { LeftOut, Program } from "../program/model.js";
import type { Project } from "../program/project.js";
import { requirementLine } from "../program/requirements.js";
import { counted, listed } from "../words.js";
import { safeName } from "./terminal.js";

const MOST_NAMES = 8;

const safeList = (names: readonly string[]): string => listed(names.map(safeName), MOST_NAMES);

/** As a shell takes it. */
export const quoted = (word: string): string =>
  safeName(/^[\p{L}\p{N}_./\\:@%+=,-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function omission({ reason, members }: LeftOut, { freezer }: Program): string {
  const files = counted(members.length, "file");
  switch (reason) {
    case "stdlib":
      return `${files} of Python and its standard library`;
    case "freezer":
      return `${files} of ${freezer}`;
    case "library":
      return `${files} of third-party packages (--all restores them)`;
    case "system":
      return `${files} of the system, of a virtual environment or of Git`;
    case "superseded":
      return `${counted(members.length, "cache")} that source or a better cache replaces: ${safeList(members)}`;
    case "duplicate":
      return `${files} whose place another has: ${safeList(members)}`;
    case "link":
      return `${counted(members.length, "link")}: ${safeList(members)}`;
  }
}

const topsOf = (files: readonly { readonly file: string }[]): string[] => [
  ...new Set(files.map(({ file }) => file.replace(/\/.*/s, "/"))),
];

/** `folder` is where the project is, and `verdicts` says how its modules came out. */
export function overviewText(program: Program, project: Project, folder?: string, verdicts?: string): string {
  const { python, freezer, command, entryPoints, requirements } = program;
  const modules = program.modules.filter(({ owner }) => owner === "own");
  const data = program.data.filter(({ owner }) => owner === "own").map(({ file }) => file);
  const start = command && [`python${python ?? ""}`, ...command].map(quoted).join(" ");
  const rows: [label: string, text: string | false | undefined][] = [
    ["Python", python ?? "not known, since there is no bytecode"],
    ["Freezer", freezer ?? "none"],
    ["Own code", modules.length === 0 ? "none" : `${counted(modules.length, "module")}: ${safeList(topsOf(modules))}`],
    ["Data", data.length > 0 && `${counted(data.length, "file")}: ${safeList(data)}`],
    [
      "Requires",
      safeList(requirements.map((each) => requirementLine(each) + (each.isGuessed ? " (a module's name)" : ""))),
    ],
    ["Verdicts", verdicts],
    ...project.leftOut.map((each, index): [string, string] => [index === 0 ? "Left out" : "", omission(each, program)]),
    ["Scripts", entryPoints.length > 1 && safeList(entryPoints)],
    ["Run", start === undefined ? "no entry point was found" : folder ? `cd ${quoted(folder)} && ${start}` : start],
  ];
  return rows.flatMap(([label, text]) => (text ? `${label.padEnd(10)}${text}\n` : [])).join("");
}

/** The same as the fields of a line of JSON, in full. */
export function overviewRecord(program: Program, { files, leftOut }: Project): object {
  return {
    python: program.python ?? null,
    freezer: program.freezer ?? null,
    entryPoints: program.entryPoints,
    command: program.command ?? null,
    modules: files
      .filter(({ kind }) => kind === "bytecode" || kind === "source")
      .map(({ file, member }) => ({ file, member })),
    data: files.filter(({ kind }) => kind === "data").map(({ file }) => file),
    requirements: program.requirements.map(requirementLine),
    leftOut,
  };
}
