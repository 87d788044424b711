// Columns choose among forms that compile alike. The choice must not depend on how wide the indentation was.
import { describe, expect, test } from "vitest";
import { decompile } from "../../src/decompile/index.js";
import { getVersion } from "../../src/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const SOURCE = `def find(items):
    for item in items:
        if item.is_bad:
            return None
    return items


def first(items):
    for item in items:
        if item.is_good:
            log(item)
            break
    else:
        return items


def parse(text):
    try:
        return int(text)
    except ValueError:
        pass


def parse_or_none(text):
    try:
        return int(text)
    except ValueError:
        return None


class Queue:
    def wait(self):
        while self.is_busy:
            if self.is_closed:
                return None
            self.poll()
        return self.result
`;

describe.each(availableVersions.filter((name) => getVersion(name).isIn("3.11..")))("on %s", (version) => {
  test.each(["\t", " ", "  ", "   ", "    ", " ".repeat(8)])("source indented by %j comes back", async (unit) => {
    const code = await (await runtimeFor(version)).compile(SOURCE.replaceAll("    ", unit));
    expect(decompile(code).source).toBe(SOURCE);
  });
});
