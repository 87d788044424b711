// The one path by which every command gets from an input to a code object.
import { type PycContent, readPyc } from "../code/pyc.js";
import { PyckitError } from "../errors.js";
import { readIntact, seemsPyc } from "../input/intact.js";
import type { Recognized, RecognizeOptions } from "../input/recognize.js";
import type { Unwrapped } from "../input/unwrap.js";
import { mayBeWrapper } from "../input/wrapper/suspect.js";
import { CodeObject } from "../marshal/code-object.js";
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
  /** True reads the code that is hidden in the input. False only says that there is some. */
  readonly unwrap?: boolean | undefined;
}

/** The version that `--python` names, which for a path means asking that interpreter. */
export async function namedVersion({ python }: InputOptions, context: Context): Promise<Version | undefined> {
  if (python === undefined) return undefined;
  return /^\d+\.\d+[^/\\]*$/.test(python) ? getVersion(python) : (await context.runtime(python)).version;
}

async function recognizeOptions(options: LoadOptions, context: Context, isText: boolean): Promise<RecognizeOptions> {
  const { keepsHeader, reads, raw, opcodeTable: opcodes } = options;
  // Source gets its own message about a version that is not there.
  const python = await namedVersion(options, context).catch((error) =>
    isText && !raw ? undefined : Promise.reject(error),
  );
  return { python, keepsHeader, raw, opcodes, prefersAssembly: reads === "assembly" };
}

async function recognizeBytes(
  bytes: Uint8Array,
  name: string | undefined,
  options: LoadOptions,
  context: Context,
): Promise<Recognized> {
  const pyc = options.raw || options.opcodeTable ? undefined : readIntact(bytes, name);
  const isDisputed = (findVersion(options.python ?? "") ?? pyc?.code.version) !== pyc?.code.version;
  if (pyc && !isDisputed) return { kind: "bytecode", pyc, notes: [] };
  const given = { name, ...(await recognizeOptions(options, context, !bytes.includes(0))) };
  const isPyc = !options.raw && seemsPyc(bytes, name);
  const bytecode = isPyc ? (await import("../input/as-bytecode.js")).asBytecode(bytes, given) : undefined;
  return bytecode ?? (await import("../input/recognize.js")).recognize(bytes, given);
}

/** The content of a spec, and the name to compile it under. */
async function readSpec(spec: InputSpec, options: LoadOptions, context: Context): Promise<[Recognized, string]> {
  const { name } = spec;
  switch (spec.kind) {
    case "snippet": {
      const { recognizeSnippet } = await import("../input/recognize.js");
      return [recognizeSnippet(spec.text, await recognizeOptions(options, context, true)), name];
    }
    case "module": {
      const { bytes, path } = await (await context.runtime(options.python)).findModule(name).catch((error) => {
        if (error.name === "ModuleNotFoundError") error.message += "; --python PATH looks in another environment";
        throw error;
      });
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
  if (content.kind === "bytecode" && content.isFromListing && options.verify) {
    const { verify, VerifyError } = await import("../verify/verify.js");
    const problems = verify(content.pyc.code);
    if (problems.length > 0) throw new VerifyError(problems);
  }
  if (content.kind === "bytecode") return content.pyc;
  if (content.kind === "source") return { code: await compileSource(content, filename, options, context) };
  const { assembleListing } = await import("../formats/assemble-listing.js");
  const checks = options.verify === undefined ? { verify: false } : { exact: !options.verify };
  return assembleListing(content.text, { python: await namedVersion(options, context), file: filename, ...checks });
}

/** Looks for hidden code, and says what it finds. A limit is an error only where that code is asked for. */
async function findHidden(
  content: Recognized,
  name: string,
  options: LoadOptions,
  note: Note,
): Promise<Unwrapped | undefined> {
  const { unwrap: isWanted, python } = options;
  const isStored = content.kind === "bytecode" && content.store !== undefined;
  const program = content.kind === "bytecode" ? content.pyc.code : content.kind === "source" ? content.text : "";
  if (isWanted === undefined || (isStored ? !isWanted : !mayBeWrapper(program))) return undefined;
  const { unwrap } = await import("../input/unwrap.js");
  try {
    const found = unwrap(content, { python: findVersion(python ?? "") });
    const last = found?.members.at(-1)?.name;
    if (isWanted || last === undefined) for (const each of found?.notes ?? []) note(each);
    else note(`it runs code that is hidden in it; pyckit decompile shows that, and any command reads ${name}/${last}`);
    return isWanted && (last !== undefined || !found?.isComplete) ? found : undefined;
  } catch (error) {
    if (!(error instanceof PyckitError)) throw error;
    if (isWanted) error.message += "; --no-unwrap shows the file as it is";
    if (isWanted) throw error;
    note(`it runs code that is hidden in it, but ${error.message}`);
    return undefined;
  }
}

/** The one code object that stands for what was unwrapped, if there is one. `--function` means the innermost code. */
function innermost(unwrapped: Unwrapped, content: Recognized, options: LoadOptions): Recognized | undefined {
  if (unwrapped.alone) return { kind: "bytecode", pyc: { code: unwrapped.alone }, notes: [] };
  if (options.function === undefined) return undefined;
  const last = unwrapped.kind === "wrapper" ? unwrapped.members.at(-1) : undefined;
  if (!last) return content;
  const bytes = last.read();
  return last.kind === "source"
    ? { kind: "source", bytes, text: new TextDecoder().decode(bytes), notes: [] }
    : { kind: "bytecode", pyc: readPyc(bytes), notes: [] };
}

async function readCode(
  spec: InputSpec,
  options: LoadOptions,
  context: Context,
  note: Note,
): Promise<[Recognized, PycContent, Unwrapped?]> {
  const [outer, filename] = await readSpec(spec, options, context);
  if (outer.notes.length > 0) note(outer.notes.join("; "));
  const unwrapped = await findHidden(outer, spec.name, options, note);
  const content = unwrapped ? innermost(unwrapped, outer, options) : outer;
  if (!content) {
    const { version, codes } = unwrapped as Unwrapped;
    return [outer, { code: codes.at(-1) ?? CodeObject.empty(version, filename, "<module>", 1) }, unwrapped];
  }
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
  const inside =
    spec.kind === "module"
      ? await (await import("./module-member.js")).memberNamed(spec.name, options, context)
      : undefined;
  if (inside) {
    const input = await loadInput(
      { kind: "module", name: inside.module },
      { ...options, function: inside.qualname },
      context,
      note,
    );
    return { ...input, name: spec.name };
  }
  const [content, pyc, unwrapped] = await readCode(spec, options, context, note);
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
    kind: content.kind === "bytecode" && content.isFromListing ? "assembly" : content.kind,
    code: selected?.code ?? pyc.code,
    module: pyc.code,
    qualname: selected?.qualname,
    header: pyc.header,
    pyc,
    source: content.kind === "source" ? content.text : undefined,
    unwrapped,
  };
}
