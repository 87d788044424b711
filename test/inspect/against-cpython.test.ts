import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { askFacts, compareFunctions, compareMembers } from "../../scripts/inspect-facts.js";
import {
  cleandoc,
  getcallargs,
  getclasstree,
  getfullargspec,
  getmro,
  InspectError,
  inspectCode,
  Parameter,
  Signature,
} from "../../src/inspect/index.js";
import { builtinClasses } from "../../src/versions/builtin-classes.js";
import { getVersion } from "../../src/versions/index.js";
import { ask } from "../support/ask.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const ORACLE = new URL("oracle.py", import.meta.url);
const SAMPLES = { any_version: "2.7", python3: "3.6", postponed: "3.8", generics: "3.12" };
const KINDS = ["POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL", "KEYWORD_ONLY", "VAR_KEYWORD"];
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 5, numRuns });

function outcome(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InspectError)) throw error;
    return `${error.pythonType}: ${error.message}`;
  }
}

/** As the oracle's JSON has it, with each map as `asObject` makes it. */
function plain(value, asObject = (pairs) => pairs) {
  if (value instanceof Map) return asObject([...value].map(([key, each]) => [key, plain(each, asObject)]));
  if (Array.isArray(value)) return value.map((each) => plain(each, asObject));
  return typeof value === "bigint" ? Number(value) : value;
}

function bound(found) {
  const parts = () => plain([found.arguments, found.args, found.kwargs]);
  const before = parts();
  found.applyDefaults();
  return [...before, ...parts()];
}

function lambdas(version) {
  const count = (isAllowed) => fc.nat(isAllowed ? 2 : 0);
  const shape = [count(version.hasPositionalOnly), fc.nat(3), count(!version.isPython2), fc.nat(3), fc.nat(15)];
  return fc.tuple(...shape).map(([only, ordinary, keywordOnly, defaults, bits]) => {
    const names = [..."abcde".slice(0, only + ordinary)];
    const parts = names.map((name, at) => (at >= names.length - defaults ? `${name}=${100 + at}` : name));
    if (only) parts.splice(only, 0, "/");
    if (bits & 1 || keywordOnly) parts.push(bits & 1 ? "*rest" : "*");
    parts.push(...[..."kl".slice(0, keywordOnly)].map((name, at) => (bits & (4 << at) ? `${name}=${200 + at}` : name)));
    return `lambda ${[...parts, ...(bits & 2 ? ["**more"] : [])].join(", ")}: 0`;
  });
}

describe.each(availableVersions)("on %s", (name) => {
  const version = getVersion(name);
  const samples = Object.keys(SAMPLES).filter((each) => version.isIn(`${SAMPLES[each]}..`));

  test.each(version.isPython2 ? [...samples, "python2"] : samples)("%s is what inspect says it is", async (file) => {
    const runtime = await runtimeFor(name);
    const bytes = new Uint8Array(readFileSync(new URL(`samples/${file}.py`, import.meta.url)));
    const module = inspectCode(await runtime.compile(bytes), { source: new TextDecoder().decode(bytes) });
    const facts = await askFacts(runtime, "facts_of_sample", bytes);
    const [functions, members] = [compareFunctions(module, facts), compareMembers(module, facts)];
    expect([...functions, ...members].filter(({ difference }) => difference)).toEqual([]);
    expect(Math.min(functions.length, members.length)).toBeGreaterThan(file === "any_version" ? 20 : 0);
  });

  test("calls are bound, and refused, as by inspect", async () => {
    const runtime = await runtimeFor(name);
    // 2.7 meets the keywords in no fixed order.
    const names = fc.uniqueArray(fc.constantFrom(..."abcklz", "rest"), { maxLength: version.isPython2 ? 1 : 3 });
    // Later releases of these two changed what a keyword does that names a positional-only parameter.
    const isUnsettled = /^3\.1[23]\./.test(runtime.release) && !/^3\.(12\.[0-3]|13\.0)$/.test(runtime.release);
    const cases = sample(fc.tuple(lambdas(version), fc.nat(5), names), 600)
      .filter(([source]) => !(isUnsettled && source.includes("/")))
      .map(([source, count, keywords]) => [
        source,
        [1, 2, 3, 4, 5].slice(0, count),
        keywords.map((each, at) => [each, 10 + at]),
      ]);
    const expected = await ask(name, ORACLE, "calls", JSON.stringify(cases));
    const functions = inspectCode(
      await runtime.compile(cases.map(([source], at) => `f${at} = ${source}`).join("\n")),
    ).children;
    for (const [at, [, args, pairs]] of cases.entries()) {
      const [target, keywords] = [functions[at], new Map(pairs)];
      const { signature } = target;
      const ours = { getcallargs: outcome(() => plain(getcallargs(target, args, keywords), Object.fromEntries)) };
      const since3 = () => ({
        text: String(signature),
        spec: plain(Object.values(getfullargspec(target)), Object.fromEntries),
        bind: outcome(() => bound(signature.bind(args, keywords))),
        bindPartial: outcome(() => bound(signature.bindPartial(args, keywords))),
      });
      expect(version.isPython2 ? ours : { ...ours, ...since3() }, JSON.stringify(cases[at])).toEqual(expected[at]);
    }
  });

  test.skipIf(version.isPython2)("lists of parameters are accepted and refused as by inspect", async () => {
    const names = fc.constantFrom(..."abcdefghijkl", "for", "1x");
    const defaults = fc.constantFrom(null, null, null, "x");
    const cases = sample(fc.array(fc.tuple(names, fc.constantFrom(...KINDS), defaults), { maxLength: 3 }), 500);
    const make = ([each, kind, value]) => new Parameter(each, kind, { default: value ?? undefined, version });
    const ours = cases.map((each) => outcome(() => String(new Signature(each.map(make), { version }))));
    expect(ours).toEqual(await ask(name, ORACLE, "signatures", JSON.stringify(cases)));
  });

  test("docstrings are cleaned as by inspect", async () => {
    const docs = sample(
      fc.string({ unit: fc.constantFrom("a", " ", "  ", "\t", "\n", "\n", "\r", "\f", "\x1c") }),
      500,
    );
    expect(docs.map((doc) => cleandoc(doc, name))).toEqual(await ask(name, ORACLE, "cleandocs", JSON.stringify(docs)));
  });

  test("the built-in classes have Python's bases", async () => {
    const classes = builtinClasses(version);
    const ours = [...classes.values()].map((type) => getmro(type).map((each) => each.name.replace(/.*\./, "")));
    expect(ours).toEqual(await ask(name, ORACLE, "orders", JSON.stringify([...classes.keys()])));
  });

  test.each([false, true])("the tree of classes is inspect's, with unique=%s", async (unique) => {
    const source = "class B(object): pass\nclass A(B): pass\nclass C(B): pass\nclass D(C, A): pass\nclass E: pass\n";
    const named = (tree) => tree.map((each) => (Array.isArray(each) ? named(each) : each.type.name));
    const classes = inspectCode(await (await runtimeFor(name)).compile(source)).children;
    expect(named(getclasstree(classes, unique))).toEqual(await ask(name, ORACLE, "class_tree", source, unique));
  });
});
