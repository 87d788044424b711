// The part of recognition that a .pyc file needs. It stands apart so that the command can load it alone.
import { getVersion, type Version } from "../versions/version.js";
import { counted } from "../words.js";
import { openBytecode } from "./bytecode.js";
import { withStandardOpcodes } from "./opcodes/renumber.js";
import type { Recognized, RecognizeOptions } from "./recognize.js";

export const versionIn = ({ python }: RecognizeOptions): Version | undefined =>
  python === undefined ? undefined : getVersion(python);
export function asBytecode(bytes: Uint8Array, options: RecognizeOptions): Recognized | undefined {
  const { opcodes, keepsHeader } = options;
  const standard = opcodes && withStandardOpcodes(bytes, opcodes, versionIn(options));
  const opened = openBytecode(standard?.bytes ?? bytes, {
    given: standard?.version ?? versionIn(options),
    keepsHeader,
  });
  if (!opened) return undefined;
  const extra = opened.pyc.trailing?.length ?? 0;
  const ignored = extra > 0 ? [`ignored ${counted(extra, "byte")} after the end of the code`] : [];
  return { kind: "bytecode", pyc: opened.pyc, notes: [...(standard?.notes ?? []), ...opened.notes, ...ignored] };
}
