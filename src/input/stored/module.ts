// A module that can be imported, and that makes what a file stores.

import { printSource } from "../../decompile/print.js";
import type { Decompiled } from "../../decompile/result.js";
import { noteOn } from "../../decompile/verdicts.js";
import { getInstructions } from "../../dis/instructions.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt } from "../../syntax/ast.js";
import { InputError } from "../errors.js";
import { ModuleWriter } from "./definitions.js";
import { discard, stub } from "./nodes.js";
import type { Cell, Store, Stored } from "./objects.js";
import { Survey } from "./survey.js";

/** The source gives each function its own cells, which matters if code assigns to one that several share. */
function sharedVariables({ functions, codeOf }: Survey): Set<Cell> {
  const [seen, shared, assigned] = [new Set<Cell>(), new Set<Cell>(), new Set<Cell>()];
  for (const each of functions.filter(({ cells }) => cells.length > 0)) {
    const code = codeOf(each);
    const stores = [...code.walk()].flatMap((inner) =>
      getInstructions(inner).flatMap(({ opname, argval }) => (/^(STORE|DELETE)_DEREF$/.test(opname) ? [argval] : [])),
    );
    for (const [at, cell] of each.cells.entries()) {
      (seen.has(cell) ? shared : seen).add(cell);
      if (stores.includes(code.freevars[at])) assigned.add(cell);
    }
  }
  return new Set([...shared].filter((cell) => assigned.has(cell)));
}

/** `results` has the code of each function, decompiled. */
export function moduleSource(store: Store, results: ReadonlyMap<CodeObject, Decompiled>): string {
  const survey = new Survey(store);
  const writer = new ModuleWriter(survey, (code) => (results.get(code) as Decompiled).tree);
  const mention = (value: Stored): void => {
    const made = writer.written.has(value) ? undefined : writer.express(value);
    if (made && made.kind !== "Name") writer.body.push(discard(made));
    writer.finishPostponed();
  };
  survey.dropped.forEach(mention);
  for (const root of store.roots) {
    writer.bind(survey.nameOf(root), root);
    writer.finishPostponed();
  }
  // Some attributes are left for Python to set, but no call and no code may be hidden in one.
  [...store.calls, ...survey.functions].forEach(mention);
  const notes = new Map<CodeObject, string[]>();
  const shared = sharedVariables(survey);
  for (const each of survey.functions) {
    const code = survey.codeOf(each);
    const remarks = results.get(code)?.functions.flatMap((inner) => noteOn(inner) ?? []) ?? [];
    for (const [at, cell] of each.cells.entries())
      if (shared.has(cell)) remarks.push(`it shares ${code.freevars[at]} with another function, but has its own here`);
    notes.set(code, [...(each.origin === undefined ? [] : [each.origin]), ...remarks]);
  }
  const names = [...writer.futures].map((name) => ({ name, asname: null }));
  const futures: Stmt[] =
    names.length > 0 ? [{ kind: "ImportFrom", module: "__future__", names, level: 0, isLazy: false }] : [];
  const body = [...futures, ...writer.imports, ...writer.helpers, ...writer.body];
  const code = stub("<module>", store.version);
  const { source, failures } = printSource({ kind: "Module", body, code }, { notes });
  const [failure] = failures.values();
  if (failure !== undefined)
    throw new InputError("unsupported", `its objects cannot be written as source: ${(failure as Error).message}`);
  return source;
}
