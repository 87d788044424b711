import type { Opcode } from "../versions/opcode.js";
import { type Version, versions } from "../versions/version.js";

/** Each opcode that the builder has a method for, with what it is on each version that has it. */
export function methodOpcodes(): Map<string, Map<Version, Opcode>> {
  const byName = new Map<string, Map<Version, Opcode>>();
  for (const version of versions) {
    for (const opcode of version.opcodes) {
      if (!opcode.isReal || opcode.name === "EXTENDED_ARG") continue;
      byName.set(opcode.name, (byName.get(opcode.name) ?? new Map()).set(version, opcode));
    }
  }
  return byName;
}
