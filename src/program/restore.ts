import { expectArgument } from "../arguments.js";
import { type Compilers, decompileAndCheck } from "../decompile/check/index.js";
import { decompile } from "../decompile/decompile.js";
import type { DecompileVerdict } from "../decompile/result.js";
import { PyckitError } from "../errors.js";
import { InputError } from "../input/errors.js";
import { recognize } from "../input/recognize.js";
import type { Version } from "../versions/version.js";
import type { LeftOut, Program } from "./model.js";
import { openProgram, type ProgramInput, type ProgramOptions } from "./open.js";
import { checkRestorable, type ProjectFile, type ProjectOptions, planProject } from "./project.js";

/** `copied`: it is as the input has it, or is generated. `failed`: it could not be read. */
export type RestoreVerdict = DecompileVerdict | "copied" | "failed";

export interface RestoreOptions extends ProgramOptions, ProjectOptions {
  /** Puts each statement on the line that it was on. */
  readonly keepLines?: boolean | undefined;
  /** Gives what checks the modules of a version, as for `decompileAndCheck`. With none, they are `unchecked`. */
  readonly compilers?: ((version: Version) => Compilers | undefined | Promise<Compilers | undefined>) | undefined;
}

export interface RestoredFile extends Pick<ProjectFile, "file" | "kind" | "member"> {
  readonly verdict: RestoreVerdict;
  /** `undefined` where it has `failed`. */
  readonly content: Uint8Array | undefined;
  /** Why it has `failed`. */
  readonly reason?: string;
}

export interface Restored {
  readonly program: Program;
  readonly files: readonly RestoredFile[];
  readonly leftOut: readonly LeftOut[];
}

async function contentOf(
  { kind, read }: ProjectFile,
  { compilers, keepLines }: RestoreOptions,
): Promise<Pick<RestoredFile, "verdict" | "content">> {
  if (kind !== "bytecode") return { verdict: "copied", content: read() };
  const found = recognize(read());
  if (found.kind !== "bytecode") throw new InputError("unrecognized", "it is named as bytecode, but is text");
  const { code } = found.pyc;
  const checker = await compilers?.(code.version);
  const { source, verdict } = checker
    ? await decompileAndCheck(code, checker, { keepLines })
    : decompile(code, { keepLines });
  return { verdict, content: new TextEncoder().encode(source) };
}

/**
 * A program's own source and data, as the files of a project that runs. Nothing is written or run. One file that
 * cannot be read does not stop the rest. Throws a `PyckitError` where there is nothing to restore.
 */
export async function restore(input: ProgramInput | Program, options: RestoreOptions = {}): Promise<Restored> {
  expectArgument("restore", input, "bytes", "map", "program");
  const program = "modules" in input ? input : openProgram(input, options);
  const project = planProject(program, options);
  checkRestorable(program, project, options.name);
  const files: RestoredFile[] = [];
  for (const each of project.files) {
    const { file, kind, member } = each;
    try {
      files.push({ file, kind, member, ...(await contentOf(each, options)) });
    } catch (error) {
      if (!(error instanceof PyckitError)) throw error;
      files.push({ file, kind, member, verdict: "failed", content: undefined, reason: error.message });
    }
  }
  return { program, files, leftOut: project.leftOut };
}
