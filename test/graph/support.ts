import fc from "fast-check";
import { Code, type Item, instr, Label } from "../../src/ir/index.js";

export const VARIABLES = ["a", "b", "c"];

/** Functions of 3.11 with any shape of jumps and handlers. Each piece starts with an empty stack. */
export const tangledCode: fc.Arbitrary<Code> = fc
  .array(
    fc.record({
      store: fc.option(fc.constantFrom(...VARIABLES)),
      load: fc.constantFrom(...VARIABLES),
      end: fc.constantFrom("branch", "branch", "branch", "goto", "next", "return"),
      target: fc.nat(),
      handler: fc.option(fc.nat(), { freq: 2 }),
    }),
    { minLength: 1, maxLength: 16 },
  )
  .map((pieces) => {
    const starts = pieces.map(() => new Label());
    const catches = pieces.map(() => new Label());
    const body = pieces.flatMap(({ store, load, end, target, handler }, at): Item[] => {
      const label = starts[target % pieces.length];
      const details = {
        handler: handler === null ? null : { target: catches[handler % pieces.length], depth: 0, lasti: false },
      };
      const ending = {
        branch: [instr("POP_JUMP_IF_TRUE", label, details)],
        goto: [instr("POP_TOP", undefined, details), instr("JUMP", label, details)],
        next: [instr("POP_TOP", undefined, details)],
        return: [instr("RETURN_VALUE", undefined, details)],
      }[end];
      const storing = store ? [instr("LOAD_CONST", 1n, details), instr("STORE_FAST", store, details)] : [];
      return [starts[at], ...storing, instr("LOAD_FAST", load, details), ...ending];
    });
    const handlers = catches.flatMap((label, at) => [label, instr("POP_TOP"), instr("JUMP", starts[at])]);
    const end = [instr("LOAD_CONST", null), instr("RETURN_VALUE")];
    return Code.create("3.11", { parameters: { positional: VARIABLES }, body: [...body, ...end, ...handlers] });
  });

/** `if x: y = x` over and over, in one loop: two blocks for each. */
export function longFunction(branches: number): Code {
  const top = new Label();
  const body: Item[] = [top];
  for (let count = 0; count < branches; count++) {
    const skip = new Label();
    body.push(instr("LOAD_FAST", "x"), instr("POP_JUMP_IF_FALSE", skip));
    body.push(instr("LOAD_FAST", "x"), instr("STORE_FAST", `y${count % 500}`), skip);
  }
  body.push(instr("LOAD_FAST", "y0"), instr("POP_JUMP_IF_FALSE", top), instr("LOAD_FAST", "y1"), instr("RETURN_VALUE"));
  return Code.create("3.10", { parameters: { positional: ["x"] }, body });
}

/** Loads each constant and global, in a function of that name. */
export function codeMentioning(text: string): Code {
  const skip = new Label();
  const body = [instr("LOAD_GLOBAL", text), instr("POP_JUMP_IF_TRUE", skip), skip, instr("LOAD_FAST", text)];
  const rest = [instr("POP_TOP"), instr("LOAD_CONST", text), instr("RETURN_VALUE")];
  return Code.create("3.10", { name: text, parameters: { positional: [text] }, body: [...body, ...rest] });
}
