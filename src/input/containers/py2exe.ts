// py2exe keeps a program's scripts in a resource of its executable, and the modules in a zip.
import { NtExecutable, NtExecutableResource } from "pe-library";
import { writePyc } from "../../code/pyc.js";
import { FormatError } from "../../errors.js";
import { CodeObject } from "../../marshal/code-object.js";
import { readMarshal } from "../../marshal/reader.js";
import { decodeLatin1 } from "../../marshal/text.js";
import { allVersions, findVersion, supportedRange, type Version, versions } from "../../versions/version.js";
import { sourceOf } from "../byte-source.js";
import { findLast, hasSignature, viewOf } from "../bytes.js";
import { runsSoundly } from "../detect.js";
import { InputError } from "../errors.js";
import { MAX_HELD_BYTES } from "../limits.js";
import { safeRelativePath } from "../member-path.js";
import type { Container, StoredFile } from "./container.js";
import { plainFile } from "./stored-file.js";
import { zipFiles } from "./zip.js";

const RESOURCE = "PYTHONSCRIPT";
/** The tag is followed by two options and the size of the code, and then the name of the zip. */
const TAG = "\x12\x34\x56\x78";
const FIELDS_SIZE = 16;

function scriptResource(executable: Uint8Array): Uint8Array | undefined {
  if (findLast(executable, [...RESOURCE].join("\0"), 0, () => true) < 0) return undefined;
  try {
    const { entries } = NtExecutableResource.from(NtExecutable.from(executable, { ignoreCert: true }), true);
    const resource = new Uint8Array(entries.find(({ type }) => type === RESOURCE)?.bin ?? new ArrayBuffer(0));
    return hasSignature(resource, TAG) && resource.length > FIELDS_SIZE ? resource : undefined;
  } catch {
    return undefined;
  }
}

function scriptsAs(data: Uint8Array, version: Version): CodeObject[] | undefined {
  try {
    const { kind, items } = Object(readMarshal(data, version).value);
    return kind === "list" && items.every((item: unknown) => item instanceof CodeObject) ? items : undefined;
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

/** The resource does not say which Python it is for, but the loader names that Python's library. */
function readScripts(data: Uint8Array, executable: Uint8Array): { scripts: CodeObject[]; notes: string[] } {
  const libraries = [...decodeLatin1(executable).matchAll(/python(\d)(\d+)\.dll/gi)];
  const named = libraries.flatMap(([, major, minor]) => findVersion(`${major}.${minor}`) ?? []);
  for (const version of new Set([...named, ...versions, ...allVersions])) {
    const scripts = scriptsAs(data, version);
    if (scripts && named.includes(version)) return { scripts, notes: [] };
    if (scripts?.every((code) => runsSoundly(code))) {
      return { scripts, notes: [`it does not name its Python; read its scripts as ${version}, the oldest that fits`] };
    }
  }
  throw new InputError("unsupported", `its py2exe scripts are damaged, or not for Python ${supportedRange}`);
}

export const py2exe: Container = {
  format: "py2exe",
  open({ head, source }) {
    if (!hasSignature(head, "MZ")) return undefined;
    const executable = source.read(0, MAX_HELD_BYTES);
    const resource = scriptResource(executable);
    if (!resource) return undefined;
    const start = resource.indexOf(0, FIELDS_SIZE) + 1;
    const data = resource.subarray(start, start + viewOf(resource).getUint32(12, true));
    const { scripts, notes } = readScripts(data, executable);
    const files = scripts.map((code, index): StoredFile => {
      // Those with a name in angle brackets, or with none of a file, are lines that py2exe itself runs first.
      const name = /[^/\\<>]+(?=\.pyw?$)/.exec(code.filename)?.[0] ?? `_bootstrap${index}`;
      return { ...plainFile(`${name}.pyc`, sourceOf(writePyc({ code }))), role: "script" };
    });
    const library = decodeLatin1(resource.subarray(FIELDS_SIZE, Math.max(start - 1, FIELDS_SIZE)));
    const appended = zipFiles(source);
    const beside = library === "" || appended ? undefined : safeRelativePath(library);
    return { files: [...files, ...(appended ?? [])], notes, beside };
  },
};
