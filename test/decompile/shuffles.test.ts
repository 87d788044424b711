import { describe, expect, test } from "vitest";
import { assembleListing, decompile } from "../../src/index.js";
import { compareBehaviour } from "../support/behaviour.js";

const result = (name: string) => `PUSH_NULL; LOAD_NAME ${name}; PRECALL 0; CALL 0`;
const [F, G] = [result("f"), result("g")];

const SHUFFLED = {
  "a copy is an operand": `${F}; COPY 1; BINARY_OP +; STORE_NAME x`,
  "a display is used twice": "BUILD_LIST 0; COPY 1; BUILD_TUPLE 2; STORE_NAME x",
  "operands are swapped": `${F}; ${G}; SWAP 2; BINARY_OP -; STORE_NAME x`,
  "a variable is read after a call": `LOAD_NAME a; ${G}; LOAD_NAME b; SWAP 3; BUILD_TUPLE 3; STORE_NAME x`,
  "the target comes before the value": `${F}; ${G}; SWAP 2; STORE_ATTR a`,
  "an object is its own attribute": `${F}; COPY 1; STORE_ATTR a`,
  "a value is stored beside its attribute": `${F}; COPY 1; LOAD_ATTR a; STORE_NAME y; STORE_NAME x`,
  "an in-place result goes to another attribute": `${F}; COPY 1; LOAD_ATTR a; LOAD_CONST 1; BINARY_OP +=; SWAP 2; STORE_ATTR b`,
  "an in-place result goes to another variable": "LOAD_NAME a; LOAD_CONST 1; BINARY_OP +=; STORE_NAME b",
  "a tested value is used again": `${F}; COPY 1; POP_JUMP_IF_FALSE end; LOAD_ATTR a; end:; STORE_NAME x`,
  "one variable is stored twice, from the right": `${F}; ${G}; STORE_NAME x; STORE_NAME x`,
  "attributes are stored from the right": `${F}; ${G}; LOAD_NAME a; STORE_ATTR y; LOAD_NAME a; STORE_ATTR x`,
};

test("a value that is popped before a store is not taken for the one that is stored", () => {
  const listing =
    ".python 3.13\n.def f(a)\nRESUME 0\nLOAD_FAST a\nLOAD_CONST 42\nPOP_TOP\nSTORE_FAST b\nLOAD_FAST b\nRETURN_VALUE\n.end";
  expect(decompile(assembleListing(listing).code).source).toMatch(/^def f\(a\):\s+b = a\s+return b\n$/);
});

describe("copies and swaps that no compiler makes", () => {
  test.each(Object.entries(SHUFFLED))("%s", async (_, listing) => {
    const text = `RESUME 0; ${listing}; LOAD_CONST None; RETURN_VALUE`.replaceAll(";", "\n");
    const { code } = assembleListing(text, { python: "3.11" });
    const { verdict, source } = decompile(code);
    expect(verdict).toBe("rewritten");
    expect((await compareBehaviour(code, source)).difference).toBeNull();
  });
});
