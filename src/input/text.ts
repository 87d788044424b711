// Text as editors and shells save it.
import { decodeLatin1 } from "../marshal/text.js";
import { hasSignature, viewOf } from "./bytes.js";
import { InputError } from "./errors.js";

export interface DecodedText {
  /** With `\n` for every line end, and no byte-order mark. */
  readonly text: string;
  /** What a coding line names, where that decided the encoding. */
  readonly declared: string | undefined;
  /** False where the declared encoding is one that only Python knows; `text` is then good for display alone. */
  readonly isExact: boolean;
  readonly note: string | undefined;
}

/** A coding line is a comment on the first line, or on the second after another comment or a blank line. */
export const CODING_LINE = /^((?:[ \t\f]*(?:#[^\n]*)?\n)??[ \t\f]*#[^\n]*?coding[:=][ \t]*)([-\w.]+)/;

const MARKS = [
  ["\xef\xbb\xbf", "UTF-8"],
  ["\xff\xfe\0\0", "UTF-32LE"],
  ["\0\0\xfe\xff", "UTF-32BE"],
  ["\xff\xfe", "UTF-16LE"],
  ["\xfe\xff", "UTF-16BE"],
] as const;

const SAMPLE_SIZE = 4096;
/** What Windows-1252 has at 0x80 to 0x9f. Node.js 20's `TextDecoder` takes that code page for Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = viewOf(bytes);
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) text += String.fromCodePoint(view.getUint32(at, littleEndian));
  return text;
}

/** From Python's spelling of an encoding to the web's. */
function webLabel(encoding: string): string {
  const name = encoding
    .toLowerCase()
    .replaceAll("_", "-")
    .replace(/-(unix|dos|mac|sig)$/, "");
  const aliases: Record<string, string> = {
    cp932: "shift_jis",
    cp936: "gbk",
    cp949: "euc-kr",
    cp950: "big5",
    "mac-roman": "macintosh",
    "latin-9": "iso-8859-15",
    cp1252: "windows-1252",
  };
  if (/^(latin-?1|iso-?8859-1|iso-latin-1|l1)$/.test(name)) return "latin1";
  return Object.hasOwn(aliases, name) ? aliases[name] : name;
}

/** `undefined` where the bytes do not fit the encoding, or the encoding is unknown. */
function decodeAs(bytes: Uint8Array, encoding: string): string | undefined {
  const label = webLabel(encoding);
  if (label === "latin1") return decodeLatin1(bytes);
  if (label === "windows-1252") {
    return decodeLatin1(bytes).replace(/[\x80-\x9f]/g, (found) => WINDOWS_1252[found.charCodeAt(0) - 0x80]);
  }
  if (/ascii$/.test(label) && bytes.some((byte) => byte > 0x7f)) return undefined;
  try {
    if (label.startsWith("utf-32")) return decodeUtf32(bytes, label.endsWith("le"));
    return new TextDecoder(label, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** UTF-16 with no mark shows in the zero half of its ASCII characters. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_SIZE);
  const zeros = [0, 0];
  for (let at = 0; at < sample.length; at++) if (sample[at] === 0) zeros[at % 2]++;
  const [most, fewest] = [Math.max(...zeros), Math.min(...zeros)];
  if (bytes.length % 2 !== 0 || most < sample.length / 4 || fewest > most / 16) return undefined;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

/** Strings and comments, where Python takes any character but NUL. The last may be cut short. */
const FREE_TEXT = /("""|''')(?:\\[\s\S]?|[^\\])*?(?:\1|$)|(["'])(?:\\[\s\S]|[^\\\n])*?(?:\2|$)|#[^\n]*/g;

const hasManyControls = (text: string): boolean =>
  (text.match(/[^\t-\r -\uffff]/g)?.length ?? 0) > 1 + text.length / 32;

/** Text has no NUL, and few control characters outside its strings and comments. */
function looksBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE_SIZE);
  return sample.includes("\0") || hasManyControls(sample.replace(FREE_TEXT, ""));
}

const unifyLineEnds = (text: string): string => text.replace(/\r\r?\n|\r/g, "\n");

function decodeUnmarked(bytes: Uint8Array): DecodedText | undefined {
  const start = unifyLineEnds(decodeLatin1(bytes.subarray(0, SAMPLE_SIZE)));
  if (looksBinary(start)) return undefined;
  const declared = CODING_LINE.exec(start)?.[2];
  const text = decodeAs(bytes, declared ?? "utf-8");
  if (text !== undefined) return { text, declared, isExact: true, note: undefined };
  if (declared) return { text: decodeLatin1(bytes), declared, isExact: false, note: undefined };
  if (hasManyControls(start)) return undefined;
  const lossy = unifyLineEnds(new TextDecoder().decode(bytes));
  const lineOfFault = (text: string): number => text.split("\n").findIndex((it) => it.includes("\ufffd")) + 1;
  // Python's compiler does not decode comments.
  const line = lineOfFault(lossy.replace(FREE_TEXT, (found) => (found.startsWith("#") ? "" : found)));
  if (line === 0) {
    const note = `a comment on line ${lineOfFault(lossy)} is not UTF-8`;
    return { text: lossy, declared: undefined, isExact: true, note };
  }
  throw new InputError(
    "encoding",
    `line ${line} is not UTF-8, and nothing says which code page it is in; save the file as UTF-8, ` +
      'or name the code page in a first line such as "# coding: cp1252"',
  );
}

/** Decodes by a byte-order mark or a coding line, or else as UTF-8. Gives `undefined` for bytes that are not text. */
export function decodeFileText(bytes: Uint8Array): DecodedText | undefined {
  const [mark, encoding] = MARKS.find(([it]) => hasSignature(bytes, it)) ?? ["", unmarkedUtf16(bytes)];
  let decoded: DecodedText | undefined;
  if (encoding === undefined) decoded = decodeUnmarked(bytes);
  else {
    const text = decodeAs(bytes.subarray(mark.length), encoding);
    if (text === undefined && mark !== "") {
      const reason = `it starts with the byte-order mark of ${encoding}, but is not valid ${encoding}; it may be cut short`;
      throw new InputError("encoding", `${reason}: save it again as UTF-8`);
    }
    if (text === undefined || looksBinary(text)) return undefined;
    const note = encoding === "UTF-8" ? "skipped a byte-order mark" : `read as ${encoding}`;
    decoded = { text: text.replace(/^\ufeff+/, ""), declared: undefined, isExact: true, note };
  }
  // DOS ended text files with Ctrl-Z.
  const text = decoded?.text.endsWith("\x1a") ? decoded.text.slice(0, -1) : decoded?.text;
  return decoded && { ...decoded, text: unifyLineEnds(text as string) };
}
