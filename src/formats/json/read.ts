import type { PycHeader } from "../../code/pyc.js";
import { getVersion, type Version } from "../../versions/version.js";
import { fromHex } from "../bytes.js";
import {
  type CodeDocument,
  checkFormatVersion,
  headerFault,
  namedBuild,
  namedVersion,
  Reading,
  type ReadListingOptions,
  withMagic,
} from "../document.js";
import { UINT32_MAX } from "../pyasm/scanner.js";
import { dataToCode } from "./data-to-code.js";
import { Fields } from "./fields.js";
import { parseJson } from "./parse.js";
import { type CodeData, type CodeEnvelope, JSON_FORMAT, JSON_FORMAT_NAME } from "./types.js";

const ENVELOPE_KEYS = [
  "$schema",
  "format",
  "format_version",
  "python",
  "magic",
  "header",
  "trailing",
  "code",
  "float_check",
];

function readHeader(fields: Fields, version: Version): PycHeader {
  const { kind } = fields.values;
  if (kind === "timestamp") {
    const mtime = fields.only(["kind", "mtime", "source_size"]).integer("mtime", 0, UINT32_MAX);
    const sourceSize = fields.optionalInteger("source_size", 0, UINT32_MAX);
    return sourceSize === undefined ? { kind, mtime } : { kind, mtime, sourceSize };
  }
  if (kind !== "checked-hash" && kind !== "unchecked-hash") {
    return fields.wrong("kind", "timestamp, checked-hash or unchecked-hash");
  }
  const hash = fromHex(fields.only(["kind", "hash"]).string("hash")) ?? fields.wrong("hash", "hexadecimal digits");
  const fault = headerFault({ kind, hash }, version);
  return fault === undefined ? { kind, hash } : fields.fail(fault);
}

function readEnvelope(fields: Fields, reading: Reading): CodeDocument {
  const { source } = reading;
  if (fields.values.format !== JSON_FORMAT_NAME) {
    fields.fail(`this JSON is not code: it has neither "format": "${JSON_FORMAT_NAME}" nor "blocks"`);
  }
  checkFormatVersion(fields.integer("format_version", 1, UINT32_MAX), JSON_FORMAT, source, fields.at);
  if (typeof fields.only(ENVELOPE_KEYS).values.float_check === "number") {
    fields.fail(
      'a tool has rewritten 1.0 as 1 in this JSON ("float_check" shows it), which turns floats into ints; use one that ' +
        "keeps them, such as Python's json or pyckit's toData, or mend the floats and remove \"float_check\"",
    );
  }
  const magic = fields.optionalInteger("magic", 0, 0xffff);
  const version = namedBuild(namedVersion(fields.string("python"), source, fields.at), magic, source, fields.at);
  const header = fields.has("header") ? readHeader(fields.child(fields.values.header, '"header"'), version) : undefined;
  const code = dataToCode(fields.child(fields.values.code, '"code"'), version, reading);
  return { code, header: withMagic(header, magic), trailing: fields.bytes("trailing") };
}

/** Reads `data`, or else the text of the reading. */
export function readJson(reading: Reading, data: unknown = parseJson(reading.source)): CodeDocument {
  const fields = new Fields(data, "the JSON", reading.source);
  if (!("blocks" in fields.values)) return readEnvelope(fields, reading);
  const python =
    reading.python ?? fields.fail("this JSON is bare code, which does not name its Python version; give --python");
  return { code: dataToCode(fields, getVersion(python), reading), header: undefined, trailing: undefined };
}

/**
 * Reads JSON text, or the data that `toData` gives, as symbolic code. Bare code, as python-code-data writes it, needs
 * the option `python`. Throws a `ListingError` for anything that the format does not have.
 */
export function fromJson(json: string | CodeEnvelope | CodeData, options: ReadListingOptions = {}): CodeDocument {
  if (typeof json === "string") return readJson(new Reading(json, options, false));
  return readJson(new Reading("", options, false), json ?? null);
}
