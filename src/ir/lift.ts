import { expectArgument } from "../arguments.js";
import { decodePositions } from "../code/lines.js";
import type { Position } from "../code/position.js";
import { CodeError } from "../errors.js";
import { CodeObject } from "../marshal/code-object.js";
import { SlotKind } from "../marshal/locals-plus.js";
import type { PyValue } from "../marshal/values.js";
import { CodeFlag } from "../versions/flags.js";
import { firstCellSlot, impliedBits, indexFault, tableSizes } from "./arguments.js";
import { Code, type Parameters } from "./code.js";
import { type Decoded, decodeFlat, type ReportAtOffset } from "./decode.js";
import { decodeReachable } from "./decode-reachable.js";
import { firstConstantIsDocstring, isDocstring } from "./docstring.js";
import type { FlatHandler, Rule } from "./flat.js";
import { type Arg, ArgFlag, type Constant, type Handler, type Item, Label } from "./instruction.js";
import { Slots, STORAGE } from "./slots.js";

/** Bytecode that has no symbolic form: an unknown opcode, an index beyond its table, a jump to no instruction. */
export class LiftError extends CodeError {
  override readonly name: string = "LiftError";
  /** The qualified name of the code, as far as the version stores it. */
  readonly function: string;
  readonly offset: number;
  readonly rule: Rule;

  constructor(code: CodeObject, offset: number, rule: Rule, reason: string) {
    super(`in ${code.qualname}, at offset ${offset}: ${reason}`);
    this.function = code.qualname;
    this.offset = offset;
    this.rule = rule;
  }
}

export interface LiftOptions {
  /** Leaves out what control cannot reach, so that junk there is no error. The result counts as edited. */
  readonly reachableOnly?: boolean;
  /** Leaves nested code objects as they are, to be lifted one by one. */
  readonly shallow?: boolean;
  /** @internal With `reachableOnly`, an invalid instruction becomes a `raise`, and its offset is added here. */
  readonly traps?: Set<number>;
}

const { LOCAL, CELL, FREE } = SlotKind;
/** Two kinds of slot to a group, in the order in which the groups must come. */
const SLOT_GROUPS = [LOCAL, LOCAL | CELL, CELL, CELL, FREE];

/** Why the fields that describe the frame contradict each other, if they do. */
export function frameFault(code: CodeObject): string | undefined {
  const { argcount, posonlyargcount, kwonlyargcount, parameterCount } = code;
  if (Math.min(argcount - posonlyargcount, posonlyargcount, kwonlyargcount) < 0)
    return "a count of parameters is out of range";
  const hasRoom = code.version.hasLocalsPlus
    ? parameterCount === 0 || code.localspluskinds[parameterCount - 1] & LOCAL
    : parameterCount <= Math.min(code.nlocals, code.varnames.length);
  if (!hasRoom) return `there are ${parameterCount} parameters, but fewer locals`;
  if (!code.version.hasLocalsPlus) return undefined;
  let group = 0;
  const kinds = code.localspluskinds;
  for (let slot = 0; slot < kinds.length; slot++) {
    const next = kinds[slot] === LOCAL ? 0 : SLOT_GROUPS.indexOf(kinds[slot] & STORAGE) >> 1;
    if (next < group) return "the variables are not in the order locals, cells, free variables";
    group = next;
  }
  return undefined;
}

function parametersOf({ varnames, argcount, posonlyargcount, kwonlyargcount, flags }: CodeObject): Parameters {
  let next = argcount + kwonlyargcount;
  return {
    positionalOnly: varnames.slice(0, posonlyargcount),
    positional: varnames.slice(posonlyargcount, argcount),
    keywordOnly: varnames.slice(argcount, next),
    varargs: flags & CodeFlag.VARARGS ? varnames[next++] : null,
    varkeywords: flags & CodeFlag.VARKEYWORDS ? varnames[next] : null,
  };
}

function docstringOf({ version, name, flags, consts }: CodeObject, body: readonly Item[]): PyValue | undefined {
  if (!isDocstring(consts[0], version)) return undefined;
  const isFlagged = version.hasDocstringFlag && flags & CodeFlag.HAS_DOCSTRING;
  return isFlagged || firstConstantIsDocstring({ version, name, flags, body }) ? consts[0] : undefined;
}

function liftBody(
  code: CodeObject,
  decoded: Decoded,
  consts: readonly Constant[],
  slots: Slots,
  fail: ReportAtOffset,
): Item[] {
  const { opcodes, args, targets, handlers, offsets, starts } = decoded;
  const count = opcodes.length;
  const labels = new Array<Label | undefined>(count + 1);
  for (let at = 0; at < count; at++) {
    if (targets[at] >= 0) labels[targets[at]] ??= new Label();
    const handler = handlers[at];
    if (handler !== null) labels[handler.target] ??= new Label();
  }
  const sizes = tableSizes(code);
  const firstCell = firstCellSlot(code);
  const isAmbiguous = code.freevars.length > 0 && slots.hasRepeats;
  const prefixSize = code.version.hasWordcode ? 2 : 3;
  const ranges = decodePositions(code);
  let range = 0;
  let flatHandler: FlatHandler | null = null;
  let handler: Handler | null = null;
  let size = count;
  for (let at = 0; at <= count; at++) if (labels[at] !== undefined) size++;
  const body = new Array<Item>(size);
  let length = 0;
  for (let at = 0; at < count; at++) {
    const opcode = opcodes[at];
    const raw = args[at];
    const offset = offsets[at];
    const fault = indexFault(opcode, raw, sizes);
    if (fault !== undefined) fail(offset, "index", fault);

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
        arg = consts[index];
        break;
      case "name":
        index = raw >> opcode.flagBits;
        arg = code.names[index];
        break;
      case "local":
      case "free": {
        const forCells = opcode.argKind === "free";
        index = forCells ? firstCell + raw : raw;
        arg = slots.names[index];
        if (isAmbiguous && index >= slots.firstFree && slots.find(arg, forCells, false) < slots.firstFree)
          flags = ArgFlag.FREE;
        break;
      }
      case "localPair":
        index = raw;
        arg = [slots.names[raw >> 4], slots.names[raw & 15]];
        break;
      case "jump":
        arg = labels[targets[at]];
        break;
      case "choice":
        arg = opcode.choices[raw >> opcode.flagBits];
        flags ^= impliedBits(opcode, raw >> opcode.flagBits);
        break;
    }

    if (handlers[at] !== flatHandler) {
      flatHandler = handlers[at];
      handler = flatHandler && {
        target: labels[flatHandler.target] as Label,
        depth: flatHandler.depth,
        lasti: flatHandler.lasti,
      };
    }
    while (range < ranges.length && ranges[range].end <= starts[at]) range++;
    const position: Position | null = range < ranges.length ? ranges[range].position : null;
    const label = labels[at];
    if (label !== undefined) body[length++] = label;
    body[length++] = {
      op: opcode.name,
      arg,
      flags,
      position,
      handler,
      offset,
      index,
      prefixes: (offset - starts[at]) / prefixSize,
    };
  }
  if (labels[count]) body[length] = labels[count];
  return body;
}

/** The symbolic form of a code object, and of all code nested in it. Throws a `LiftError` where there is none. */
export function lift(code: CodeObject, options: LiftOptions = {}): Code {
  expectArgument("lift", code, "codeObject");
  const fail: ReportAtOffset = (offset, rule, reason) => {
    throw new LiftError(code, offset, rule, reason);
  };
  const fault = frameFault(code);
  if (fault !== undefined) fail(0, "flags", fault);
  const { version, varnames, cellvars, freevars, flags } = code;
  const parameters = parametersOf(code);
  const locals = varnames.slice(code.parameterCount);
  const slots = new Slots({ parameters, locals, cellvars, freevars, flags }, version);
  const kinds = code.localspluskinds;
  if (!slots.agreesWith(kinds)) fail(0, "flags", "a cell has the name of a local, yet a slot of its own");

  const { reachableOnly = false, shallow = false } = options;
  const decoded = reachableOnly ? decodeReachable(code, fail, options.traps) : decodeFlat(code, fail);
  const loaded = reachableOnly
    ? new Set(decoded.args.filter((_, at) => decoded.opcodes[at].argKind === "const"))
    : undefined;
  const consts = shallow
    ? code.consts
    : code.consts.map((value, index) =>
        value instanceof CodeObject && (loaded?.has(index) ?? true) ? lift(value, options) : value,
      );
  const body = liftBody(code, decoded, consts, slots, fail);
  const attributes = {
    name: code.name,
    qualname: code.qualname,
    filename: code.filename,
    firstLine: code.firstlineno,
    parameters,
    locals,
    cellvars,
    freevars,
    docstring: docstringOf(code, body),
    flags,
    inferFlags: true,
    body,
    layout: {
      consts: loaded
        ? consts.map((value, index) => (value instanceof CodeObject && !loaded.has(index) ? null : value))
        : consts,
      names: code.names,
      stackSize: code.stacksize,
      lineTable: code.linetable,
      exceptionTable: code.exceptiontable,
      slotKinds: slots.kinds.every((kind, slot) => kind === kinds[slot]) ? undefined : kinds,
      nlocals: code.nlocals === varnames.length ? undefined : code.nlocals,
    },
  };
  return new Code(version, attributes, !reachableOnly);
}

/** One code object without the code in it, and without what cannot run if that is junk. */
export function liftAlone(code: CodeObject): Code {
  try {
    return lift(code, { shallow: true });
  } catch (error) {
    if (!(error instanceof LiftError)) throw error;
    return lift(code, { shallow: true, reachableOnly: true });
  }
}
