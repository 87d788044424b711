import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";

/**
 * Steps through bytecode one opcode at a time, over inline caches. It stops at each `EXTENDED_ARG` too.
 * It allocates nothing per step and accepts any bytes; `end` lies beyond the code where that is cut short.
 */
export class InstructionCursor {
  opcode: Opcode;
  /** With what `EXTENDED_ARG` adds. For an opcode that takes none, it is whatever the unused byte holds. */
  arg = 0;
  /** Where the opcode is. */
  offset = 0;
  /** Where its first `EXTENDED_ARG` is, or `offset` if it has none. */
  start = 0;
  /** The offset after it and its caches. */
  end = 0;
  /** Whether this is an `EXTENDED_ARG`. */
  isPrefix = false;
  private readonly bytes: Uint8Array;
  private readonly version: Version;
  private readonly opcodes: readonly Opcode[];
  private readonly prefix: Opcode | undefined;

  constructor(bytes: Uint8Array, version: Version) {
    this.bytes = bytes;
    this.version = version;
    this.opcodes = version.opcodes;
    this.prefix = version.opcode("EXTENDED_ARG");
    this.opcode = this.opcodes[0];
  }

  next(): boolean {
    const bytes = this.bytes;
    const at = this.end;
    if (at >= bytes.length) return false;
    const opcode = this.opcodes[bytes[at]];
    const high = this.isPrefix ? this.arg : 0;
    if (this.version.hasWordcode) this.arg = (high << 8) | bytes[at + 1];
    else this.arg = opcode.hasArg ? (high << 16) | (bytes[at + 2] << 8) | bytes[at + 1] : 0;
    if (!this.isPrefix) this.start = at;
    this.opcode = opcode;
    this.offset = at;
    this.end = at + opcode.size;
    this.isPrefix = opcode === this.prefix;
    return true;
  }

  /** The offset that a jump leads to. */
  get target(): number {
    const distance = this.arg * this.version.jumpUnit;
    if (this.opcode.jump === "absolute") return distance;
    return this.opcode.jump === "backward" ? this.end - distance : this.end + distance;
  }
}
