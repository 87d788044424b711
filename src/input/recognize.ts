import type { PycContent } from "../code/pyc.js";
import { getVersion, type VersionLike } from "../versions/version.js";
import { openBytecode } from "./bytecode.js";
import { InputError } from "./errors.js";
import { foreignFile } from "./foreign.js";
import { MAX_MODULE_BYTES, MAX_TEXT_BYTES, tooLarge } from "./limits.js";
import { isMachineCode, SOURCE_NAME } from "./names.js";
import { cleanSnippet, insideFence } from "./snippet.js";
import { CODING_LINE, type DecodedText, decodeFileText } from "./text.js";

export interface RecognizeOptions {
  /** The file's name. It settles only what the content leaves open, such as whether an empty file is source. */
  readonly name?: string | undefined;
  /** The version of bytecode whose header is missing or wrong. Without it, the version is detected. */
  readonly python?: VersionLike | undefined;
  /** @internal Goes by the header as CPython would, and only names a version that fits better. */
  readonly keepsHeader?: boolean | undefined;
  /** @internal Takes text for assembly text, unless it is named `.py`. */
  readonly prefersAssembly?: boolean | undefined;
}

/** What a file turned out to be. Each of `notes` is a line about something that was assumed or repaired. */
export type Recognized = { readonly notes: readonly string[] } & (
  | { readonly kind: "bytecode"; readonly pyc: PycContent }
  | {
      readonly kind: "source";
      readonly text: string;
      /** What to give to a compiler: the text in the encoding that its coding line names, or else in UTF-8. */
      readonly bytes: Uint8Array;
    }
  | { readonly kind: "assembly" | "json"; readonly text: string }
);

const KINDS: Readonly<Record<Recognized["kind"], readonly [words: string, usualName: RegExp]>> = {
  bytecode: ["bytecode", /\.pyc$/],
  source: ["Python source", /\.py[iw]?$/],
  assembly: ["assembly text", /\.pyasm$/],
  json: ["JSON", /\.json$/],
};

/** An instruction with an argument, or a directive: no statement of Python starts like either. */
const ASSEMBLY_LINE = /^\.[a-z]|^[A-Z][A-Z_]{3,}[ \t]+(?!(?:in|is|if|or|and|not)\b)[\w"']/;
/** Past comments and labels. */
const FIRST_LINE = /^[ \t]*(?!\/\/|\w+:[ \t]*$)([^\s#].*)/m;

/** Whether Python code follows the bracket that closes the first one. */
function goesOnAfterValue(text: string): boolean {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"|#.*|[{}]/g)) {
    if (token === "{") depth++;
    else if (token === "}" && --depth === 0)
      return (/^[ \t]*([^\s#])/m.exec(text.slice(index + 1))?.[1] ?? "{") !== "{";
  }
  return false;
}

/** JSON is mostly valid Python too, so it takes keys of ours to tell, and two of them against the name of source. */
function isOurJson(text: string, isSourceName: boolean): boolean {
  const [hasBlocks, hasFormat] = [/"blocks"\s*:\s*\[/.test(text), /"format_version"\s*:/.test(text)];
  const hasKeys = isSourceName ? hasBlocks && /"filename"\s*:/.test(text) : hasBlocks || hasFormat;
  return hasKeys && !goesOnAfterValue(text);
}

function kindOfText(text: string, name: string, prefersAssembly: boolean): "source" | "assembly" | "json" {
  const firstLine = FIRST_LINE.exec(text)?.[1] ?? "";
  if (ASSEMBLY_LINE.test(firstLine)) return "assembly";
  const isSourceName = SOURCE_NAME.test(name);
  if (!isSourceName && (prefersAssembly || /\.json$/i.test(name)) && /^[{[]/.test(firstLine)) return "json";
  if (firstLine.startsWith("{") && isOurJson(text, isSourceName)) return "json";
  if (isSourceName) return "source";
  return prefersAssembly || (/\.pyasm$/i.test(name) && /^[A-Z_]+\s*$/.test(firstLine)) ? "assembly" : "source";
}

/** JSON has no comments, but people put them above it. The line numbers stay. */
function withoutLeadingComments(json: string): string {
  const start = FIRST_LINE.exec(json)?.index ?? 0;
  return json.slice(0, start).replace(/[^\n]+/g, "") + json.slice(start);
}

function fromText(bytes: Uint8Array, decoded: DecodedText, name: string, prefersAssembly: boolean): Recognized {
  const { declared, isExact, note } = decoded;
  const fenced = isExact ? insideFence(decoded.text) : undefined;
  const text = fenced ?? decoded.text;
  const notes = [...(note ? [note] : []), ...(fenced === undefined ? [] : ["removed the Markdown fence"])];
  const kind = kindOfText(text, name, prefersAssembly);
  if (kind !== "source") {
    if (isExact) return { kind, text: kind === "json" ? withoutLeadingComments(text) : text, notes };
    throw new InputError(
      "encoding",
      `it cannot be decoded as ${declared}, which its coding line names; save it as UTF-8`,
    );
  }
  if (bytes.length > MAX_MODULE_BYTES) throw tooLarge(MAX_MODULE_BYTES);
  const snippet = isExact ? cleanSnippet(text) : { text, notes: [] };
  // Python reads its own coding lines, and on 2.7 the encoding shows in the strings.
  const isUntouched = declared !== undefined && snippet.text === decoded.text;
  const compiled = isUntouched ? bytes : new TextEncoder().encode(snippet.text.replace(CODING_LINE, "$1utf-8"));
  return { kind, text: snippet.text, bytes: compiled, notes: [...notes, ...snippet.notes] };
}

/** For text that was typed or pasted, such as a snippet on a command line. */
export function recognizeSnippet(pasted: string, prefersAssembly = false): Recognized {
  const text = pasted.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  const decoded = { text, declared: undefined, isExact: true, note: undefined };
  return fromText(new TextEncoder().encode(text), decoded, "", prefersAssembly);
}

function asText(bytes: Uint8Array, name: string, prefersAssembly: boolean): Recognized {
  const decoded = decodeFileText(bytes);
  if (!decoded) throw foreignFile(bytes);
  if (decoded.text.startsWith("version https://git-lfs.")) {
    throw new InputError("missing", "it is only a Git LFS pointer to the file; fetch the file with git lfs pull");
  }
  return fromText(bytes, decoded, name, prefersAssembly);
}

function asBytecode(bytes: Uint8Array, { python, keepsHeader }: RecognizeOptions): Recognized | undefined {
  const opened = openBytecode(bytes, { given: python === undefined ? undefined : getVersion(python), keepsHeader });
  if (!opened) return undefined;
  const extra = opened.pyc.trailing?.length ?? 0;
  const ignored = extra > 0 ? [`ignored ${extra === 1 ? "1 byte" : `${extra} bytes`} after the end of the code`] : [];
  return { kind: "bytecode", pyc: opened.pyc, notes: [...opened.notes, ...ignored] };
}

/**
 * Tells from its content what a file is, and reads it as far as that needs no Python. Archives are for
 * `archiveMembers`. Throws a `PyckitError` that names the cause and the next step where the file cannot be used.
 */
export function recognize(bytes: Uint8Array, options: RecognizeOptions = {}): Recognized {
  const { name, prefersAssembly = false } = options;
  if (bytes.length === 0) {
    if (SOURCE_NAME.test(name ?? "")) return { kind: "source", text: "", bytes, notes: ["the file is empty"] };
    throw new InputError("empty", "it is empty; whatever wrote or copied it failed, so make it again");
  }
  const limit =
    bytes.subarray(0, 64).includes(0) && bytes[0] !== 0xff && bytes[0] !== 0xfe ? MAX_MODULE_BYTES : MAX_TEXT_BYTES;
  if (bytes.length > limit) throw isMachineCode(bytes) ? foreignFile(bytes) : tooLarge(limit);
  const content = asBytecode(bytes, options) ?? asText(bytes, name ?? "", prefersAssembly);
  const [words, usualName] = KINDS[content.kind];
  if (name === undefined || usualName.test(name)) return content;
  return { ...content, notes: [`read as ${words}, going by its content`, ...content.notes] };
}
