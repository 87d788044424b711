import { InstructionCursor } from "../code/decode.js";
import type { CodeObject } from "../marshal/code-object.js";
import { type ListingTraits, listingTraits } from "../versions/listing-traits.js";

/** Reads arguments as the version's `dis` does, which in odd code is not quite as its interpreter does. */
export class ListingCursor extends InstructionCursor {
  /** Whether 2.7 shows the argument as a `long`. */
  isLong = false;
  private readonly traits: ListingTraits;
  private readonly argumentBits: number;
  private isCarrying = false;
  private carried = 0;

  constructor(code: CodeObject) {
    super(code.code, code.version);
    this.traits = listingTraits(code.version);
    this.argumentBits = code.version.hasWordcode ? 8 : 16;
  }

  override next(): boolean {
    if (!super.next()) return false;
    if (this.traits.hasSignedArguments || !this.opcode.hasArg) return true;
    this.arg = (this.arg | this.carried) >>> 0;
    this.isLong = this.isCarrying && this.traits.extendsToLong;
    this.isCarrying = this.isPrefix && this.traits.carriesExtendedArg;
    this.carried = this.isCarrying ? this.arg << this.argumentBits : 0;
    return true;
  }
}
