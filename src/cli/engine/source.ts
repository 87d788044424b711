// The source of one live function, class or module, cut out as `inspect.getsource` would cut it.
import { readPyc, writePyc } from "../../code/pyc.js";
import { excerpt } from "../../decompile/draft.js";
import { type Decompiled, decompile, decompileAndCheck } from "../../decompile/index.js";
import { PyckitError } from "../../errors.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr } from "../../syntax/ast.js";
import { codeOf, walk } from "../../syntax/walk.js";
import type { Context } from "../context.js";

type Texts = Readonly<Record<string, string>>;

/** What a live function has and its code lacks, as source, by the names of the parameters. */
interface Signature {
  readonly defaults: Texts;
  readonly annotations: Texts;
  readonly typeParameters: readonly string[];
}

export interface SourceRequest {
  readonly kind: "source";
  /** In base64: the outermost code that could be found. */
  readonly pyc: string;
  /** The indexes among the constants that lead to the code that is wanted. */
  readonly path: readonly number[];
  readonly signature: Signature | null;
  readonly check: boolean;
  readonly keepLines: boolean;
}

interface Outcome {
  readonly whole: Decompiled;
  readonly notes: readonly string[];
}

/** A program asks for one function of a module after another. */
const recentModules = new Map<string, Outcome>();
const MOST_RECENT = 8;

async function decompileRoot({ pyc, path, check, keepLines }: SourceRequest, context: Context): Promise<Outcome> {
  const key = `${check} ${keepLines} ${pyc}`;
  const known = path.length > 0 ? recentModules.get(key) : undefined;
  if (known) return known;
  const { code } = readPyc(Buffer.from(pyc, "base64"));
  const notes: string[] = [];
  const checked = check
    ? await decompileAndCheck(code, context.compilers(code.version), { keepLines }).catch((error) => {
        if (!(error instanceof PyckitError)) throw error;
        notes.push(`unchecked: ${error.message}`);
      })
    : undefined;
  const outcome = { whole: checked ?? decompile(code, { keepLines }), notes };
  if (path.length > 0) recentModules.set(key, outcome);
  for (const old of [...recentModules.keys()].slice(0, -MOST_RECENT)) recentModules.delete(old);
  return outcome;
}

/** The tree cannot hold text, so it gets a name of the same length for each. Returns the texts by those names. */
function addSignature({ tree }: Decompiled, { defaults, annotations, typeParameters }: Signature): Map<string, string> {
  const texts = new Map<string, string>();
  const nameFor = (text: string): string => {
    const id = `\u1e55${texts.size}`.padEnd(text.length, "_");
    texts.set(id, text);
    return id;
  };
  const standIn = (given: Texts, name: string): Expr | null =>
    Object.hasOwn(given, name) ? { kind: "Name", id: nameFor(given[name]), scope: "name" } : null;
  walk(tree, (node) => {
    if ((node.kind !== "FunctionDef" && node.kind !== "Lambda") || codeOf(node) !== tree.code) return;
    const { positionalOnly, positional, vararg, keywordOnly, kwarg } = node.args;
    for (const parameter of [...positionalOnly, ...positional, vararg ?? [], ...keywordOnly, kwarg ?? []].flat()) {
      parameter.default = standIn(defaults, parameter.name);
      if (node.kind === "FunctionDef") parameter.annotation = standIn(annotations, parameter.name);
    }
    if (node.kind === "Lambda") return;
    node.returns = standIn(annotations, "return");
    node.typeParams = typeParameters.map((text) => ({
      kind: "TypeVar",
      name: nameFor(text),
      bound: null,
      default: null,
    }));
  });
  return texts;
}

export async function recoverSource(request: SourceRequest, context: Context): Promise<object> {
  const { whole, notes } = await decompileRoot(request, context);
  const root = whole.tree.code;
  const code = request.path.reduce((outer, at) => outer.consts[at] as CodeObject, root);
  const texts = request.signature ? addSignature(whole, request.signature) : undefined;
  const result = code.name === "<module>" && code === root ? whole : excerpt(whole, code);
  if (!result && code !== root) {
    // Such as the code that evaluates annotations, which has no text of its own.
    return recoverSource({ ...request, pyc: Buffer.from(writePyc(code)).toString("base64"), path: [] }, context);
  }
  const { source, verdict, checkedWith, functions } = result ?? whole;
  return {
    source: source.replace(/\u1e55\d+_*/g, (id) => texts?.get(id) ?? id),
    verdict,
    python: code.version.name,
    checkedWith,
    functions: functions.map(({ qualname, verdict, reason, exact = false }) => ({ qualname, verdict, reason, exact })),
    notes,
  };
}
