import { magicWord } from "../src/code/pyc.js";
import { PythonSyntaxError, type Runtime } from "../src/runtime/index.js";

/**
 * A `.pyc` file whose code the interpreter itself marshalled, under a timestamp of zero.
 * `undefined` where the source is not valid on that version.
 */
export async function compilePyc(runtime: Runtime, source: Uint8Array, filename: string): Promise<Buffer | undefined> {
  const header = Buffer.alloc(runtime.version.headerSize);
  header.writeUInt32LE(magicWord(runtime.version));
  try {
    return Buffer.concat([header, await runtime.compileToMarshal(source, { filename })]);
  } catch (error) {
    if (error instanceof PythonSyntaxError) return undefined;
    throw error;
  }
}
