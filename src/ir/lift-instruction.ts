import type { Position } from "../code/position.js";
import type { CodeObject } from "../marshal/code-object.js";
import { firstCellSlot, impliedBits, indexFault, type TableSizes, tableSizes } from "./arguments.js";
import type { Decoded, ReportAtOffset } from "./decode.js";
import { type Arg, ArgFlag, type Constant, type Handler, type Instruction, type Label } from "./instruction.js";
import type { Slots } from "./slots.js";

/** Gives single instructions of a code object their symbolic form. */
export class InstructionLifter {
  private readonly decoded: Decoded;
  private readonly fail: ReportAtOffset;
  private readonly consts: readonly Constant[];
  private readonly names: readonly string[];
  private readonly variables: readonly string[];
  /** Set where a free variable may have the name of another. */
  private readonly ambiguous: Slots | undefined;
  private readonly sizes: TableSizes;
  private readonly firstCell: number;
  private readonly prefixSize: number;

  /** Without `slots`, no instruction gets `ArgFlag.FREE`. */
  constructor(
    code: CodeObject,
    decoded: Decoded,
    fail: ReportAtOffset,
    consts: readonly Constant[] = code.consts,
    slots?: Slots,
  ) {
    this.decoded = decoded;
    this.fail = fail;
    this.consts = consts;
    this.names = code.names;
    this.variables = slots?.names ?? code.localsplusnames;
    this.ambiguous = slots?.hasRepeats && code.freevars.length > 0 ? slots : undefined;
    this.sizes = tableSizes(code);
    this.firstCell = firstCellSlot(code);
    this.prefixSize = code.version.hasWordcode ? 2 : 3;
  }

  /** `target` is the label that a jump leads to. */
  lift(at: number, position: Position | null, handler: Handler | null, target?: Label): Instruction {
    const { opcodes, args, offsets, starts } = this.decoded;
    const opcode = opcodes[at];
    const raw = args[at];
    const offset = offsets[at];
    const fault = indexFault(opcode, raw, this.sizes);
    if (fault !== undefined) this.fail(offset, "index", fault);

    let arg: Arg;
    let index: number | undefined;
    let flags = raw & ((1 << opcode.flagBits) - 1);
    switch (opcode.argKind) {
      case "none":
        arg = raw === 0 ? undefined : raw;
        break;
      case "number":
        arg = raw;
        break;
      case "const":
        index = raw;
        arg = this.consts[index];
        break;
      case "name":
        index = raw >> opcode.flagBits;
        arg = this.names[index];
        break;
      case "local":
      case "free": {
        const forCells = opcode.argKind === "free";
        const slots = this.ambiguous;
        index = forCells ? this.firstCell + raw : raw;
        arg = this.variables[index];
        if (slots && index >= slots.firstFree && slots.find(arg, forCells, false) < slots.firstFree)
          flags = ArgFlag.FREE;
        break;
      }
      case "localPair":
        index = raw;
        arg = [this.variables[raw >> 4], this.variables[raw & 15]];
        break;
      case "jump":
        arg = target;
        break;
      case "choice":
        arg = opcode.choices[raw >> opcode.flagBits];
        flags ^= impliedBits(opcode, raw >> opcode.flagBits);
        break;
    }
    const prefixes = (offset - starts[at]) / this.prefixSize;
    return { op: opcode.name, arg, flags, position, handler, offset, index, prefixes };
  }
}
