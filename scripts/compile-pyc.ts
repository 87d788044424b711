import { magicWord } from "../src/code/pyc.js";
import { PythonSyntaxError, type Runtime } from "../src/runtime/index.js";
import type { Version } from "../src/versions/index.js";

/** Marshal data as a `.pyc` file, under a timestamp of zero. */
export function withHeader(data: Uint8Array, version: Version): Buffer {
  const header = Buffer.alloc(version.headerSize);
  header.writeUInt32LE(magicWord(version));
  return Buffer.concat([header, data]);
}

/** A `.pyc` file whose code the interpreter itself marshalled; `undefined` where the source is not valid there. */
export async function compilePyc(runtime: Runtime, source: Uint8Array, filename: string): Promise<Buffer | undefined> {
  try {
    return withHeader(await runtime.compileToMarshal(source, { filename }), runtime.version);
  } catch (error) {
    if (error instanceof PythonSyntaxError) return undefined;
    throw error;
  }
}
