// A quick test that spares ordinary modules the evaluator, and the command the loading of it.
import { InstructionCursor } from "../../code/decode.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { decodeLatin1 } from "../../marshal/text.js";

const RUNNERS = ["exec", "eval"];
const MAKERS = ["marshal", "CodeType", "__code__", "func_code"];
/** The names by which those can be reached without being named. */
const DETOURS = ["FunctionType", "__import__", "import_module", "__builtin__", "__builtins__", "builtins"];
const WAYS = new Set([...RUNNERS, ...MAKERS, ...DETOURS]);
const WAY_NAMES = [...WAYS].join("|");

/** The names that make a statement worth evaluating. */
export const WAY_TO_CODE = new RegExp(`^(${WAY_NAMES}|compile|types|new|getattr|type|globals|vars)$`);
/** A name can be spelled in letters that Python normalises. */
const WAY_IN_TEXT = new RegExp(
  `\\b(${WAY_NAMES})\\b|(?<![.\\w])compile\\b|[\\u{1d400}-\\u{1d7ff}\\uff21-\\uff5a]`,
  "u",
);
const DECODER = /^(\w*[abz](16|32|64|85)\w*|decompress|loads|unhexlify|fromhex)$/;
const EVERYDAY_DECODER = /^(chr|decode)$/;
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

const hasData = ({ consts }: CodeObject): boolean =>
  consts.some(
    (value) => ((value as string | null)?.length ?? 0) >= (Array.isArray(value) ? 16 : 40) && looksEncoded(value),
  );
const runs = (code: CodeObject): boolean => code.names.some((name) => RUNNERS.includes(name)) || hasExecStatement(code);
const reaches = (code: CodeObject): boolean => code.names.some((name) => WAYS.has(name)) || hasExecStatement(code);
const decodes = (code: CodeObject): boolean =>
  code.names.some((name) => DECODER.test(name) || (EVERYDAY_DECODER.test(name) && runs(code)));

/** False only for code that is very unlikely to hide other code. The larger a module is, the more signs it takes. */
export function mayBeWrapper(content: CodeObject | string): boolean {
  if (typeof content === "string") return WAY_IN_TEXT.test(content);
  const all = [...new Set(content.walk())];
  const reaching = all.filter(reaches);
  if (reaching.length === 0 || all.length <= 2) return reaching.length > 0;
  const makes = content.names.some((name) => MAKERS.includes(name));
  if (all.length <= FEW) return makes || runs(content) || reaching.some(decodes) || all.some(hasData);
  if (runs(content) && hasData(content)) return true;
  return reaching.some((code) => decodes(code) && (hasData(code) || (runs(code) && hasData(content))));
}
