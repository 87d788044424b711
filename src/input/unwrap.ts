// The code inside a wrapper, a pickle or a Keras model, as members and as one source.
import { expectArgument } from "../arguments.js";
import { writePyc } from "../code/pyc.js";
import { decompile } from "../decompile/decompile.js";
import type { Decompiled } from "../decompile/result.js";
import { worstVerdict } from "../decompile/verdicts.js";
import type { CodeObject } from "../marshal/code-object.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";
import type { ArchiveMember } from "./archive.js";
import type { Recognized } from "./recognize.js";
import { moduleSource } from "./stored/module.js";
import type { Store } from "./stored/objects.js";
import { Survey } from "./stored/survey.js";
import { render } from "./wrapper/compose.js";
import { type OpenedWrapper, openWrapper } from "./wrapper/index.js";
import type { Layer } from "./wrapper/scope.js";
import { mayBeWrapper } from "./wrapper/suspect.js";

/** The source of all that a file would run, with the verdicts on what was decompiled for it. */
export type UnwrappedSource = Pick<Decompiled, "source" | "verdict" | "functions" | "checkedWith">;

export interface Unwrapped {
  /** A wrapper runs other code. `objects` are the functions and classes of a pickle or of a Keras model. */
  readonly kind: "wrapper" | "objects";
  /** A wrapper's layers from the outermost, such as `layer1.pyc`, or one member for each stored function. */
  readonly members: readonly ArchiveMember[];
  /** How each layer was disguised, and what is missing where one could not be worked out. */
  readonly notes: readonly string[];
  /** False where code is hidden that could not be worked out. The verdict is then `partial`. */
  readonly isComplete: boolean;
  /** The code objects that the source is made from. */
  readonly codes: readonly CodeObject[];
  /**
   * The innermost code, with whatever else the file does, or a module that makes the stored objects. To have it
   * checked, pass what `decompileAndCheck` gives for each of `codes`, in order.
   */
  decompile(results?: readonly Decompiled[]): UnwrappedSource;
  /** @internal The code, where the file does nothing but run it. */
  readonly alone: CodeObject | undefined;
  /** @internal That of the innermost bytecode, or else the one whose rules the source follows. */
  readonly version: Version;
}

export interface UnwrapOptions {
  /** The version that bytecode inside source is likeliest to have. Without it, the version is detected. */
  readonly python?: VersionLike | undefined;
}

function memberOf(stem: string, content: CodeObject | string): ArchiveMember {
  const isText = typeof content === "string";
  let bytes: Uint8Array | undefined;
  const read = (): Uint8Array => {
    bytes ??= isText ? new TextEncoder().encode(content) : writePyc(content);
    return bytes;
  };
  return {
    name: `${stem}.${isText ? "py" : "pyc"}`,
    kind: isText ? "source" : "bytecode",
    get size(): number {
      return read().length;
    },
    read,
  };
}

/** Source that was found as such needs no check, and counts as checked where the rest was. */
function decompiler(
  codes: readonly CodeObject[],
  isComplete: boolean,
  write: (results: ReadonlyMap<CodeObject, Decompiled>) => string,
): Unwrapped["decompile"] {
  return (given) => {
    const results = given ?? codes.map((code) => decompile(code));
    const verdicts = [
      ...results.map(({ verdict }) => verdict),
      isComplete ? (given ? "verified" : "unchecked") : "partial",
    ] as const;
    return {
      source: write(new Map(codes.map((code, at) => [code, results[at]]))),
      verdict: worstVerdict(verdicts),
      functions: results.flatMap(({ functions }) => functions),
      checkedWith: results.find(({ checkedWith }) => checkedWith)?.checkedWith,
    };
  };
}

function fromWrapper({ sites, pieces, notes, isComplete, dialect }: OpenedWrapper): Unwrapped {
  const codes = [...new Set(pieces.flatMap(({ layer }) => layer.code ?? []))];
  const [first] = pieces;
  const isAlone =
    isComplete && sites.length > 0 && pieces.length === 1 && first.text === undefined && first.indent === "";
  const textOf = (layer: Layer, results: ReadonlyMap<CodeObject, Decompiled>): string =>
    (layer.code && results.get(layer.code)?.source) ?? layer.text;
  return {
    kind: "wrapper",
    members: sites.map(({ layer }, at) => memberOf(`layer${at + 1}`, layer.code ?? layer.text)),
    notes,
    isComplete,
    codes,
    decompile: decompiler(codes, isComplete, (results) => render(pieces, (layer) => textOf(layer, results))),
    alone: isAlone ? first.layer.code : undefined,
    version: sites.findLast(({ layer }) => layer.code)?.layer.code?.version ?? dialect,
  };
}

function fromStore(store: Store): Unwrapped {
  const { functions, codeOf, nameOf } = new Survey(store);
  const codes = [...new Set(functions.map(codeOf))];
  return {
    kind: "objects",
    members: functions.map((each) => memberOf(nameOf(each), codeOf(each))),
    notes: [],
    isComplete: true,
    codes,
    decompile: decompiler(codes, true, (results) => moduleSource(store, results)),
    alone: undefined,
    version: store.version,
  };
}

/**
 * Finds the code that is hidden in what `recognize` gave, without running any of it. Gives `undefined` for an ordinary
 * module, and throws an `InputError` where a limit is broken, as by a decompression bomb.
 */
export function unwrap(content: Recognized, { python }: UnwrapOptions = {}): Unwrapped | undefined {
  expectArgument("unwrap", content, "recognized");
  if (content.kind === "bytecode" && content.store) return fromStore(content.store);
  const program = content.kind === "bytecode" ? content.pyc.code : content.kind === "source" ? content.text : "";
  const opened = mayBeWrapper(program)
    ? openWrapper(program, python === undefined ? undefined : getVersion(python))
    : undefined;
  return opened && fromWrapper(opened);
}
