// The one path by which every command gets from an input to a code object.
import type { PycContent } from "../code/pyc.js";
import { InputError } from "../input/errors.js";
import { readIntact } from "../input/intact.js";
import type { Recognized } from "../input/recognize.js";
import { findVersion, getVersion, type Version } from "../versions/version.js";
import type { Input, InputOptions, InputSpec } from "./command.js";
import type { Context } from "./context.js";
import { readInputFile } from "./files.js";

type Note = (note: string) => void;

/** The version that `--python` names, which for a path means asking that interpreter. */
async function namedVersion({ python }: InputOptions, context: Context): Promise<Version | undefined> {
  if (python === undefined) return undefined;
  return /^\d+\.\d+/.test(python) ? getVersion(python) : (await context.runtime(python)).version;
}

async function recognizeBytes(
  bytes: Uint8Array,
  name: string | undefined,
  options: InputOptions,
  context: Context,
): Promise<Recognized> {
  const pyc = readIntact(bytes, name);
  if (pyc) return { kind: "bytecode", pyc, notes: [] };
  const { recognize } = await import("../input/recognize.js");
  // Source, which has no zeros, gets its own message about a version that is not there.
  return recognize(bytes, { name, python: bytes.includes(0) ? await namedVersion(options, context) : undefined });
}

async function recognizeSnippet(pasted: string): Promise<Recognized> {
  const { recognizeSource } = await import("../input/recognize.js");
  return recognizeSource(pasted);
}

/** The content of a spec, and the name to compile it under. */
async function readSpec(spec: InputSpec, options: InputOptions, context: Context): Promise<[Recognized, string]> {
  const { name } = spec;
  switch (spec.kind) {
    case "snippet":
      return [await recognizeSnippet(spec.text), name];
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

async function toBytecode(
  content: Recognized,
  filename: string,
  options: InputOptions,
  context: Context,
): Promise<PycContent> {
  switch (content.kind) {
    case "bytecode":
      return content.pyc;
    case "source": {
      const runtime = await context.runtime(options.python);
      return {
        code: await runtime.compile(content.bytes, { filename, mode: options.mode, optimize: options.optimize }),
      };
    }
    default:
      throw new InputError("unsupported", "assembly text and JSON cannot be read yet");
  }
}

/** Reads one file, snippet or module. `note` hears of each thing that was assumed on the way. */
export async function loadInput(spec: InputSpec, options: InputOptions, context: Context, note: Note): Promise<Input> {
  const [content, filename] = await readSpec(spec, options, context);
  const notes = [...content.notes];
  if (notes.length > 0) note(notes.join("; "));
  const pyc = await toBytecode(content, filename, options, context);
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
