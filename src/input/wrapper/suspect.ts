// A quick test that spares ordinary modules the evaluator, and the command the loading of it.
import { InstructionCursor } from "../../code/decode.js";
import type { CodeObject } from "../../marshal/code-object.js";

const WAYS =
  "exec|eval|marshal|CodeType|FunctionType|__code__|func_code|__import__|import_module|__builtins?__|builtins";
/** The names through which code is run or made, or by which those can be reached. */
export const WAY_TO_CODE = new RegExp(`^(${WAYS}|compile|types|new|getattr|type|globals|vars)$`);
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
  const size = Math.min(value.length, 256);
  let spaces = 0;
  for (let at = 0; at < size; at++) if (value[at] === " " || value[at] === 32) spaces++;
  return spaces < size / 24;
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
  const runs = (code: CodeObject): boolean => code.names.some((name) => SURE_WAY.test(name)) || hasExecStatement(code);
  if (codes.length <= FEW) return codes.some(runs);
  const decodes = (code: CodeObject): boolean => code.names.some((name) => DECODER.test(name));
  return (
    codes.some((code) => (code === content || code.consts.some(isLongData)) && runs(code) && decodes(code)) ||
    (content.consts.some(isLongData) && codes.some((code) => runs(code) && decodes(code)))
  );
}
