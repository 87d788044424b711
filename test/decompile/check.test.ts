// The check of statements against their graph, given readings that were spoilt on purpose.
import { describe, expect, test } from "vitest";
import { buildTree } from "../../src/decompile/build-tree.js";
import { Unreadable } from "../../src/decompile/failure.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const SOURCE = `def f(items):
    for item in items:
        try:
            if item:
                first()
                second()
            else:
                third()
        except E:
            handle()
        finally:
            clean()
        last()
    done()
`;

const working = (block) => block.filter(({ kind }) => kind !== "Pass");

const SPOILERS = {
  "two effects change places": ({ branch }) => branch.body.reverse(),
  "an effect is lost": ({ branch }) => branch.body.pop(),
  "an effect runs twice": ({ branch }) => branch.body.push(branch.body[0]),
  "the arms change places": ({ branch }) => Object.assign(branch, { body: branch.orelse, orelse: branch.body }),
  "an effect loses its condition": ({ branch, guarded }) => guarded.body.push(branch.orelse.pop()),
  "an effect gains a handler": ({ loop, guarded }) =>
    guarded.body.push(...loop.body.splice(loop.body.indexOf(guarded) + 1)),
  "an effect leaves its loop": ({ loop, guarded }) =>
    loop.orelse.push(...loop.body.splice(loop.body.indexOf(guarded) + 1)),
  "a path breaks": ({ branch }) => branch.body.push({ kind: "Break" }),
  "a path continues": ({ branch }) => branch.body.push({ kind: "Continue" }),
  "a path returns": ({ guarded }) => guarded.handlers[0].body.push({ kind: "Return", value: null }),
  "the finally is lost": ({ guarded }) => guarded.finalbody.splice(0),
};

/** What the check says of the first reading of `f`, once `spoil` has had it. */
function checkFirstReading(module, spoil) {
  const outputs = [];
  buildTree(module, (name, output, code) => {
    if (code.name !== "f" || outputs.length > 0) return;
    if (name === "check") outputs.push(output);
    if (name !== "statements") return;
    const [loop] = working(output);
    const [guarded] = working(loop.body);
    spoil({ loop, guarded, branch: working(guarded.body)[0] });
  });
  return outputs[0];
}

describe.each(availableVersions)("on %s", (version) => {
  test("the true reading passes, and each spoilt one is rejected", async () => {
    const module = await (await runtimeFor(version)).compile(SOURCE);
    expect(checkFirstReading(module, () => {})).toBeInstanceOf(Array);
    for (const [fault, spoil] of Object.entries(SPOILERS))
      expect(checkFirstReading(module, spoil), fault).toBeInstanceOf(Unreadable);
  });
});
