// What an interpreter's own dis module prints.
import { readFileSync } from "node:fs";
import type { Runtime } from "../src/runtime/index.js";

/** The lines, less what varies from run to run: addresses, and the order of a set's members. */
export function comparableListing(listing: string): string[] {
  const lines = listing.replace(/ at 0x[0-9a-f]+, file/g, ", file").split("\n");
  return lines.map((line) => (line.includes("frozenset(") ? [...line].sort().join("") : line));
}

/** Gives a function that lists a `.pyc` file of the runtime's version. */
export async function loadLister(runtime: Runtime): Promise<(pyc: Buffer) => Promise<string>> {
  await runtime.exec(readFileSync(new URL("fixture-listing.py", import.meta.url)));
  // Python refuses to show very long integers unless it is told to.
  await runtime.exec("getattr(sys, 'set_int_max_str_digits', int)(0)");
  return async (pyc) => {
    const data = pyc.subarray(runtime.version.headerSize).toString("base64");
    const text = await runtime.eval(`listing(__import__("base64").b64decode("${data}"))`);
    return Buffer.from(text as Uint8Array).toString();
  };
}
