// Asks a real interpreter for expected values, through a Python file that lies beside the test.
import { readFileSync } from "node:fs";
import type { PyValue } from "../../src/marshal/index.js";
import { runtimeFor } from "./pythons.js";

const CALL = "eval(compile(source, 'oracle.py', 'exec'), globals()) or __import__('json').dumps(eval(name)(*args))";

/**
 * Calls a function of `script` on that version. The result comes back as JSON, so that it does not depend on the
 * marshal reader; send bytes as hexadecimal digits.
 */
export async function ask(version: string, script: URL, name: string, ...args: PyValue[]) {
  const source = new Uint8Array(readFileSync(script));
  const json = await (await runtimeFor(version)).eval(CALL, { globals: { source, name, args } });
  return JSON.parse(typeof json === "string" ? json : Buffer.from(json as Uint8Array).toString());
}

export const toHex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");
export const fromHex = (digits: string) => new Uint8Array(Buffer.from(digits.replaceAll(" ", ""), "hex"));

/** Code objects show where they are in memory, which differs from run to run. */
export const withoutAddresses = (text: string) => text.replace(/ at 0x[0-9a-fA-F]+, file/g, " at 0x0, file");
