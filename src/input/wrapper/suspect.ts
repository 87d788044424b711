// A quick test that spares ordinary modules the evaluator, and the command the loading of it.
import { InstructionCursor } from "../../code/decode.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { decodeLatin1 } from "../../marshal/text.js";

const WAYS =
  "exec|eval|marshal|CodeType|FunctionType|__code__|func_code|__import__|import_module|__builtins?__|builtins";
/** The names through which code is run or made, or by which those can be reached. */
export const WAY_TO_CODE = new RegExp(`^(${WAYS}|compile|types|new|getattr|type|globals|vars)$`);
const RUNNER = /^(exec|eval|marshal|CodeType)$/;
const SURE_WAY = new RegExp(`^(${WAYS})$`);
/** A name can be spelled in letters that Python normalises. */
const WAY_IN_TEXT = new RegExp(`\\b(${WAYS})\\b|(?<![.\\w])compile\\b|[\\u{1d400}-\\u{1d7ff}\\uff21-\\uff5a]`, "u");
const DECODER = /^(\w*(b|a|z)(16|32|64|85)\w*|base64|zlib|bz2|lzma|gzip|marshal|codecs|unhexlify|fromhex|chr|decode)$/;
/** A module with no more code objects than this is cheap to evaluate. */
const FEW = 6;

/** Whether a literal is likelier to be encoded data than anything that a person wrote. */
export function looksEncoded(value: unknown): boolean {
  if (Array.isArray(value)) return value.length >= 16 && typeof value[0] === "bigint";
  if ((typeof value !== "string" && !(value instanceof Uint8Array)) || value.length < 24) return false;
  const start = typeof value === "string" ? value.slice(0, 256) : decodeLatin1(value.subarray(0, 256));
  const share = (pattern: RegExp): number => (start.length - start.replace(pattern, "").length) / start.length;
  return /[\d\0-\b\x80-\uffff]/.test(start) && share(/ /g) < 1 / 24 && share(/[a-z_.]/g) < 0.65;
}

function hasExecStatement({ code, version }: CodeObject): boolean {
  const exec = version.opcode("EXEC_STMT");
  if (!exec || !code.includes(exec.code)) return false;
  for (const cursor = new InstructionCursor(code, version); cursor.next(); ) if (cursor.opcode === exec) return true;
  return false;
}

const isLongData = (value: unknown): boolean =>
  looksEncoded(value) && (value as string).length >= (Array.isArray(value) ? 16 : 40);

/** False only for code that is very unlikely to hide other code. */
export function mayBeWrapper(content: CodeObject | string): boolean {
  if (typeof content === "string") return WAY_IN_TEXT.test(content);
  const all = new Set([content]);
  for (const code of all) for (const child of code.children) all.add(child);
  const codes = [...all];
  const uses =
    (pattern: RegExp) =>
    (code: CodeObject): boolean =>
      code.names.some((name) => pattern.test(name));
  const runs = (code: CodeObject): boolean => uses(RUNNER)(code) || hasExecStatement(code);
  const hasData = (code: CodeObject): boolean => code.consts.some(isLongData);
  const reaches = (code: CodeObject): boolean => runs(code) || uses(SURE_WAY)(code);
  const decodes = uses(DECODER);
  if (codes.length <= 2) return codes.some(reaches);
  if (codes.length <= FEW)
    return (
      runs(content) || (codes.some(reaches) && codes.some((code) => hasData(code) || (decodes(code) && runs(code))))
    );
  if (hasData(content)) return runs(content) || codes.some((code) => reaches(code) && decodes(code));
  return codes.some((code) => runs(code) && decodes(code) && hasData(code));
}
