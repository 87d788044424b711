import type { PycHeader } from "../../code/pyc.js";
import { toBase64, toHex } from "../bytes.js";
import { type CodeInput, documentOf, type WriteListingOptions } from "../document.js";
import { codeToData } from "./code-to-data.js";
import { JsonWriter } from "./stringify.js";
import { type CodeEnvelope, JSON_FORMAT, JSON_FORMAT_NAME } from "./types.js";

export interface ToJsonOptions extends WriteListingOptions {
  /** The code alone, with no envelope and so no versions and no header: what python-code-data reads. */
  readonly bare?: boolean | undefined;
}

function headerData(header: PycHeader): CodeEnvelope["header"] {
  if (header.kind !== "timestamp") return { kind: header.kind, hash: toHex(header.hash) };
  const { kind, mtime, sourceSize } = header;
  return { kind, mtime: mtime >>> 0, ...(sourceSize !== undefined && { source_size: sourceSize >>> 0 }) };
}

function envelopeOf(input: CodeInput, options: WriteListingOptions): CodeEnvelope {
  const { code, header, trailing } = documentOf(input, options);
  return {
    format: JSON_FORMAT_NAME,
    format_version: JSON_FORMAT,
    python: code.version.name,
    ...(header?.magic !== undefined && { magic: header.magic }),
    ...(header && { header: headerData(header) }),
    ...(trailing && { trailing: toBase64(trailing) }),
    code: codeToData(code, { isNormalized: options.normalize ?? false, shiftsParameters: true }),
  };
}

function freeze(value: unknown): void {
  if (typeof value !== "object" || value === null || Object.isFrozen(value)) return;
  for (const item of Object.values(Object.freeze(value))) freeze(item);
}

/** Code as frozen plain data. It is lossless, and stays so through `JSON.stringify` and `JSON.parse`. */
export function toData(input: CodeInput, options: WriteListingOptions = {}): CodeEnvelope {
  const envelope = envelopeOf(input, options);
  freeze(envelope);
  return envelope;
}

/** Code as lossless JSON text, with one instruction on a line. The float 1 is written `1.0`. */
export function toJson(input: CodeInput, options: ToJsonOptions = {}): string {
  const envelope = envelopeOf(input, options);
  const writer = new JsonWriter();
  writer.write(options.bare ? envelope.code : envelope, "\n");
  const text = writer.out.toString();
  if (options.bare || !writer.hasWholeFloats) return `${text}\n`;
  // A tool that rewrites the constants' 1.0 as 1 rewrites this one too, and so gives itself away.
  return `${text.slice(0, -"\n}".length)},\n  "float_check": 1.0\n}\n`;
}
