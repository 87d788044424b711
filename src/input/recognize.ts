import { expectArgument } from "../arguments.js";
import type { PycContent } from "../code/pyc.js";
import type { Version, VersionLike } from "../versions/version.js";
import { asBytecode, versionIn } from "./as-bytecode.js";
import { asColouredListing, asOtherText, asPickle, pastedCode } from "./carriers.js";
import { InputError } from "./errors.js";
import { foreignFile } from "./foreign.js";
import { MAX_MODULE_BYTES, MAX_TEXT_BYTES, tooLarge } from "./limits.js";
import { isMachineCode, SOURCE_NAME } from "./names.js";
import type { OpcodeTable } from "./opcodes/table.js";
import { pastedValues } from "./pasted.js";
import { rawInstructions } from "./raw-instructions.js";
import { cleanSnippet, insideFence } from "./snippet.js";
import type { Store } from "./stored/objects.js";
import { CODING_LINE, type DecodedText, decodeFileText } from "./text.js";

export interface RecognizeOptions {
  /** The file's name. It settles only what the content leaves open, such as whether an empty file is source. */
  readonly name?: string | undefined;
  /** The version of bytecode whose header is missing or wrong. Without it, the version is detected. */
  readonly python?: VersionLike | undefined;
  /** The numbers of the opcodes, for bytecode from an interpreter that renumbers them. */
  readonly opcodes?: OpcodeTable | undefined;
  /** Takes the bytes, or those that they spell out as text, for a bare `co_code`. This needs `python`. */
  readonly raw?: boolean | undefined;
  /** @internal Goes by the header as CPython would, and only names a version that fits better. */
  readonly keepsHeader?: boolean | undefined;
  /** @internal Takes text for assembly text, unless it is named `.py`. */
  readonly prefersAssembly?: boolean | undefined;
}

/** What a file turned out to be. Each of `notes` is a line about something that was assumed or repaired. */
export type Recognized = { readonly notes: readonly string[] } & (
  | {
      readonly kind: "bytecode";
      /** For a pickle or a Keras model, a module that defines each function in it. `unwrap` gives the rest. */
      readonly pyc: PycContent;
      /** @internal */
      readonly store?: Store;
      /** @internal It was put together from the text of a disassembly. */
      readonly isFromListing?: boolean;
    }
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

/** The code that a text carries in another form. */
function carriedIn(text: string, options: RecognizeOptions): Recognized | undefined {
  const pasted = pastedCode(text);
  if (!pasted) return asOtherText(text, options.name ?? "", versionIn(options));
  const content = asPickle(pasted.bytes, "", versionIn(options)) ?? asBytecode(pasted.bytes, options);
  return content && { ...content, notes: [`read as ${pasted.spelling}`, ...content.notes] };
}

function fromText(bytes: Uint8Array, decoded: DecodedText, options: RecognizeOptions): Recognized {
  const { name = "", prefersAssembly = false } = options;
  const { declared, isExact, note } = decoded;
  const fenced = isExact ? insideFence(decoded.text) : undefined;
  const text = fenced ?? decoded.text;
  const notes = [...(note ? [note] : []), ...(fenced === undefined ? [] : ["removed the Markdown fence"])];
  const carried = isExact ? carriedIn(text, options) : undefined;
  if (carried) return { ...carried, notes: [...notes, ...carried.notes] };
  if (/^b['"].{0,8}\\x/.test(text) && !SOURCE_NAME.test(name) && !pastedValues(text).next().done)
    notes.push(
      "it is a bytes literal, but not of marshal data; for bare instructions, give --raw and --python VERSION",
    );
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
export function recognizeSnippet(pasted: string, options: RecognizeOptions = {}): Recognized {
  if (options.raw) return recognize(new TextEncoder().encode(pasted), options);
  const text = pasted.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  const decoded = { text, declared: undefined, isExact: true, note: undefined };
  return fromText(new TextEncoder().encode(text), decoded, options);
}

function asText(bytes: Uint8Array, options: RecognizeOptions): Recognized {
  const decoded = decodeFileText(bytes);
  const coloured = decoded ? undefined : asColouredListing(bytes, versionIn(options));
  if (coloured) return coloured;
  if (!decoded) throw foreignFile(bytes);
  if (decoded.text.startsWith("version https://git-lfs.")) {
    throw new InputError("missing", "it is only a Git LFS pointer to the file; fetch the file with git lfs pull");
  }
  return fromText(bytes, decoded, options);
}

function asRaw(bytes: Uint8Array, version: Version | undefined): Recognized {
  if (!version) throw new InputError("ambiguous", "bare instructions do not tell their version; name it with --python");
  const note = "bare instructions have no tables, so their constants and names are only numbered";
  return { kind: "bytecode", pyc: { code: rawInstructions(bytes, version) }, notes: [note] };
}

/**
 * Tells from its content what a file is, and reads it as far as that needs no Python. Archives are for
 * `archiveMembers`. Throws a `PyckitError` that names the cause and the next step where the file cannot be used.
 */
export function recognize(bytes: Uint8Array, options: RecognizeOptions = {}): Recognized {
  expectArgument("recognize", bytes, "bytes");
  const { name } = options;
  if (bytes.length === 0) {
    if (SOURCE_NAME.test(name ?? "")) return { kind: "source", text: "", bytes, notes: ["the file is empty"] };
    throw new InputError("empty", "it is empty; whatever wrote or copied it failed, so make it again");
  }
  const limit =
    bytes.subarray(0, 64).includes(0) && bytes[0] !== 0xff && bytes[0] !== 0xfe ? MAX_MODULE_BYTES : MAX_TEXT_BYTES;
  if (bytes.length > limit) throw isMachineCode(bytes) ? foreignFile(bytes) : tooLarge(limit);
  if (options.raw) return asRaw(bytes, versionIn(options));
  const content =
    asPickle(bytes, name ?? "", versionIn(options)) ?? asBytecode(bytes, options) ?? asText(bytes, options);
  const [words, usualName] = KINDS[content.kind];
  const isExplained = content.notes.some((note) => /^read as (a|base64|hex|the)\b/.test(note));
  if (name === undefined || usualName.test(name) || isExplained) return content;
  return { ...content, notes: [`read as ${words}, going by its content`, ...content.notes] };
}
