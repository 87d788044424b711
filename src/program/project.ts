// The files of the restored project, before anything is decompiled.
import { expectArgument } from "../arguments.js";
import { groupBy } from "../group.js";
import { InputError, type InputProblem } from "../input/errors.js";
import { foreignFile } from "../input/foreign.js";
import { isMachineCode, LIBRARY_NAME } from "../input/names.js";
import type { LeftOut, Program, ProgramFile } from "./model.js";
import { requirementsText } from "./requirements.js";

export interface ProjectFile {
  /** Its path in the project. */
  readonly file: string;
  /** `bytecode` must be decompiled. The others are written as they are. */
  readonly kind: "bytecode" | "source" | "data" | "generated";
  /** Its name in the input, unless it is generated. */
  readonly member: string | undefined;
  readonly size: number;
  /** Throws a `PyckitError` where it is damaged, encrypted or too large. */
  read(): Uint8Array;
}

export interface ProjectOptions {
  /** Takes in the third-party packages too. */
  readonly all?: boolean | undefined;
}

export interface Project {
  readonly files: readonly ProjectFile[];
  /** Every member of the input that is not among the files. */
  readonly leftOut: readonly LeftOut[];
}

function generated(file: string, text: string): ProjectFile {
  const bytes = new TextEncoder().encode(text);
  return { file, kind: "generated", member: undefined, size: bytes.length, read: () => bytes };
}

/** What `restore` writes for a program. A `requirements.txt` that the program has is kept. */
export function planProject(program: Program, { all = false }: ProjectOptions = {}): Project {
  expectArgument("planProject", program, "program");
  const isWanted = ({ owner }: ProgramFile): boolean => owner === "own" || (all && owner === "library");
  const copyOf = ({ file, member, size, read }: ProgramFile, kind: ProjectFile["kind"]): ProjectFile => ({
    file,
    kind,
    member,
    size,
    read,
  });
  const files = [
    ...program.modules.filter(isWanted).map((module) => copyOf(module, module.kind)),
    ...program.data.filter(isWanted).map((data) => copyOf(data, "data")),
    ...program.launchers.map(({ file, source }) => generated(file, source)),
  ];
  if (!files.some(({ file }) => file === "requirements.txt")) {
    files.push(generated("requirements.txt", requirementsText(program.requirements)));
  }
  const unwanted = [...program.modules, ...program.data].filter((file) => !isWanted(file));
  const omissions = [
    ...unwanted.map(({ owner, member }) => ({ reason: owner as LeftOut["reason"], members: [member] })),
    // What is left out of a library that is restored is a second copy of one of its modules.
    ...program.leftOut.map((each) =>
      all && each.reason === "library" ? { ...each, reason: "superseded" as const } : each,
    ),
  ];
  const leftOut = [...groupBy(omissions, ({ reason }) => reason)].map(([reason, group]) => ({
    reason,
    members: group.flatMap(({ members }) => members),
  }));
  return { files, leftOut };
}

/** Throws where the project would have no code. `name` is the input's. */
export function checkRestorable(program: Program, { files }: Project, name?: string): void {
  const refuse = (problem: InputProblem, reason: string): never => {
    throw new InputError(problem, name === undefined ? reason : `${name}: ${reason}`);
  };
  if (files.some(({ kind }) => kind === "bytecode" || kind === "source")) return;
  // An executable says more than the shared libraries around it.
  const candidates = program.data.toSorted(
    (a, b) => Number(LIBRARY_NAME.test(a.file)) - Number(LIBRARY_NAME.test(b.file)),
  );
  const machineCode = candidates.find(({ owner, read }) => owner === "own" && isMachineCode(read()));
  if (machineCode) refuse("unsupported", `${machineCode.member}: ${foreignFile(machineCode.read()).message}`);
  if (program.modules.length === 0) refuse("missing", "it holds no Python code");
  refuse("missing", "it holds only Python's own modules, which are never restored; decompile reads them");
}
