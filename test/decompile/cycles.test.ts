// Code that no compiler makes, on which a pass could go round for ever.
import { expect, test } from "vitest";
import { decompile } from "../../src/decompile/index.js";
import { assemble, getVersion, instr, Label, lift } from "../../src/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const reasonsFor = (code) => decompile(assemble(code, { verify: false })).functions.map(({ reason }) => reason);

test.each(availableVersions)("on %s a list that is added to itself is refused", async (version) => {
  const code = lift(await (await runtimeFor(version)).compile("x = []"));
  const copy = getVersion(version).has("COPY") ? instr("COPY", 1) : instr("DUP_TOP");
  code.body.splice(code.body.findIndex(({ op }) => op === "BUILD_LIST") + 1, 0, copy, instr("LIST_APPEND", 1));
  expect(reasonsFor(code)).toEqual([expect.stringContaining("a display grows after it was copied")]);
});

test.each(availableVersions.filter((name) => getVersion(name).has("RETURN_GENERATOR")))(
  "on %s a loop around the start of a generator expression is refused",
  async (version) => {
    const code = lift((await (await runtimeFor(version)).compile("(a for a in b)")).children[0]);
    const start = new Label();
    const at = code.body.findIndex(({ op }) => op === "RETURN_GENERATOR");
    code.body.splice(at + 2, 0, instr("JUMP_BACKWARD_NO_INTERRUPT", start));
    code.body.splice(at, 0, start);
    expect(reasonsFor(code)).toEqual([expect.stringMatching(/^(?!internal error)./)]);
  },
);
