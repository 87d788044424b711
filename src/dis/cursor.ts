import { InstructionCursor } from "../code/decode.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Features } from "../versions/features.js";

/** Reads arguments as the version's `dis` does, which in odd code is not quite as its interpreter does. */
export class ListingCursor extends InstructionCursor {
  /** Whether 2.7 shows the argument as a `long`. */
  isLong = false;
  private readonly features: Features;
  private readonly argumentBits: number;
  private isCarrying = false;
  private carried = 0;

  constructor(code: CodeObject) {
    super(code.code, code.version);
    this.features = code.version.features;
    this.argumentBits = code.version.hasWordcode ? 8 : 16;
  }

  override next(): boolean {
    if (!super.next()) return false;
    if (this.features.hasSignedArguments || !this.opcode.hasArg) return true;
    this.arg = (this.arg | this.carried) >>> 0;
    this.isLong = this.isCarrying && this.features.hasLongType;
    this.isCarrying = this.isPrefix && this.features.carriesExtendedArg;
    this.carried = this.isCarrying ? this.arg << this.argumentBits : 0;
    return true;
  }
}
