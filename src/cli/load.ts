// The one path by which every command gets from an input to a code object.
import type { PycContent } from "../code/pyc.js";
import { readIntact } from "../input/intact.js";
import type { Recognized } from "../input/recognize.js";
import type { CodeObject } from "../marshal/code-object.js";
import { findVersion, getVersion, type Version } from "../versions/version.js";
import type { FileCommand, Input, InputOptions, InputSpec } from "./command.js";
import type { Context } from "./context.js";
import { readInputFile } from "./files.js";

type Note = (note: string) => void;

export interface LoadOptions extends InputOptions {
  readonly reads?: FileCommand["reads"];
  readonly keepsHeader?: FileCommand["keepsHeader"];
  /** True refuses assembly text that fails the verifier. False takes it to the letter, with nothing put right. */
  readonly verify?: boolean | undefined;
}

/** The version that `--python` names, which for a path means asking that interpreter. */
async function namedVersion({ python }: InputOptions, context: Context): Promise<Version | undefined> {
  if (python === undefined) return undefined;
  return /^\d+\.\d+[^/\\]*$/.test(python) ? getVersion(python) : (await context.runtime(python)).version;
}

async function recognizeBytes(
  bytes: Uint8Array,
  name: string | undefined,
  options: LoadOptions,
  context: Context,
): Promise<Recognized> {
  const pyc = readIntact(bytes, name);
  const isDisputed = (findVersion(options.python ?? "") ?? pyc?.code.version) !== pyc?.code.version;
  if (pyc && !isDisputed) return { kind: "bytecode", pyc, notes: [] };
  const { recognize } = await import("../input/recognize.js");
  // Source, which has no zeros, gets its own message about a version that is not there.
  const python = bytes.includes(0) ? await namedVersion(options, context) : undefined;
  const { keepsHeader, reads } = options;
  return recognize(bytes, { name, python, keepsHeader, prefersAssembly: reads === "assembly" });
}

/** The content of a spec, and the name to compile it under. */
async function readSpec(spec: InputSpec, options: LoadOptions, context: Context): Promise<[Recognized, string]> {
  const { name } = spec;
  switch (spec.kind) {
    case "snippet": {
      const { recognizeSnippet } = await import("../input/recognize.js");
      return [recognizeSnippet(spec.text, options.reads === "assembly"), name];
    }
    case "module": {
      const { bytes, path } = await (await context.runtime(options.python)).findModule(name);
      return [await recognizeBytes(bytes, path, options, context), path];
    }
    case "bytes":
      return [await recognizeBytes(spec.bytes, /^<|^\/dev\//.test(name) ? undefined : name, options, context), name];
    default:
      return [await recognizeBytes(readInputFile(name), name, options, context), name];
  }
}

async function compileSource(
  { bytes, text }: Extract<Recognized, { kind: "source" }>,
  filename: string,
  { python, mode, optimize }: LoadOptions,
  context: Context,
): Promise<CodeObject> {
  const runtime = await context.runtime(python);
  try {
    return await runtime.compile(bytes, { filename, mode, optimize });
  } catch (error) {
    const { PythonSyntaxError } = await import("../runtime/errors.js");
    if (!(error instanceof PythonSyntaxError) || runtime.version.major === 2) throw error;
    const { isPython2Syntax } = await import("../input/python2-syntax.js");
    if (isPython2Syntax(text.split("\n")[(error.line ?? 0) - 1] ?? "", error))
      error.message += "\nThis looks like Python 2; try --python 2.7";
    throw error;
  }
}

async function toBytecode(
  content: Recognized,
  filename: string,
  options: LoadOptions,
  context: Context,
): Promise<PycContent> {
  if (content.kind === "bytecode") return content.pyc;
  if (content.kind === "source") return { code: await compileSource(content, filename, options, context) };
  const { assembleListing } = await import("../formats/assemble-listing.js");
  const checks = options.verify === undefined ? { verify: false } : { exact: !options.verify };
  return assembleListing(content.text, { python: await namedVersion(options, context), file: filename, ...checks });
}

async function readCode(
  spec: InputSpec,
  options: LoadOptions,
  context: Context,
  note: Note,
): Promise<[Recognized, PycContent]> {
  const [content, filename] = await readSpec(spec, options, context);
  if (content.notes.length > 0) note(content.notes.join("; "));
  try {
    return [content, await toBytecode(content, filename, options, context)];
  } catch (error) {
    // A line break is hard to type in a shell, so people write \n for it.
    if (spec.kind !== "snippet" || !spec.text.includes("\\n")) throw error;
    const retried = { ...spec, text: spec.text.replaceAll("\\n", "\n") };
    const isAboutBackslash = /line continuation|found "\\/.test(String(error));
    const result = await readCode(retried, options, context, () => {}).catch((second) =>
      Promise.reject(isAboutBackslash ? second : error),
    );
    note("took each \\n for a line break");
    return result;
  }
}

/** Reads one file, snippet or module. `note` hears of each thing that was assumed on the way. */
export async function loadInput(spec: InputSpec, options: LoadOptions, context: Context, note: Note): Promise<Input> {
  const [content, pyc] = await readCode(spec, options, context, note);
  const named = findVersion(options.python ?? "");
  if (named && named !== pyc.code.version)
    note(`it is for Python ${pyc.code.version}, which --python ${options.python} does not change`);
  const selected =
    options.function === undefined
      ? undefined
      : (await import("../input/select.js")).selectCode(pyc.code, options.function);
  if (selected?.note) note(selected.note);
  return {
    name: spec.name,
    path: spec.kind === "path" ? spec.name : undefined,
    kind: content.kind,
    code: selected?.code ?? pyc.code,
    module: pyc.code,
    qualname: selected?.qualname,
    header: pyc.header,
    pyc,
    source: content.kind === "source" ? content.text : undefined,
  };
}
