// Which variables a statement reads and binds, told from its tokens, so that it holds for opaque statements too.
import type { Expr } from "../../syntax/ast.js";
import { parametersOf } from "../../syntax/walk.js";
import type { Clause, Form, Statement } from "./parse.js";
import type { Token } from "./tokens.js";

export interface Names {
  /** Those that it may read before it binds them. */
  readonly reads: ReadonlySet<string>;
  /** Those that it may bind. */
  readonly binds: ReadonlySet<string>;
  /** Those that it is sure to bind. */
  readonly defines: ReadonlySet<string>;
}

const NOTHING: ReadonlySet<string> = new Set();

function targetNames(target: Expr | undefined): string[] {
  if (target?.kind === "Name") return [target.id];
  return target?.kind === "Tuple" || target?.kind === "List" ? target.elts.flatMap(targetNames) : [];
}

function definedBy(form: Form, tokens: readonly Token[]): string[] {
  const word = tokens.findIndex(({ text }, at) => at < 2 && (text === "def" || text === "class"));
  if (word >= 0) return [tokens[word + 1]?.text ?? ""];
  if (form.kind === "assign") return form.targets.flatMap(targetNames);
  if (form.kind === "import") return form.bound.map(([name]) => name);
  return form.kind === "for" || form.kind === "with" ? targetNames(form.target) : [];
}

export function namesOfTokens(tokens: readonly Token[], form: Form, isName: (token: Token) => boolean): Names {
  const defines = new Set(definedBy(form, tokens));
  const [reads, binds] = [new Set<string>(), new Set(defines)];
  const inner = new Set(form.kind === "def" ? parametersOf(form.args).map(({ name }) => name) : []);
  const lastTarget = form.kind === "assign" ? tokens.findIndex(({ text }) => text === "=") : -1;
  /** The word that ends the variables of a comprehension or a lambda. */
  let closing: string | undefined;
  for (const [at, token] of form.kind === "import" ? [] : tokens.entries()) {
    const [before, after] = [tokens[at - 1]?.text, tokens[at + 1]?.text];
    if (token.text === closing) closing = undefined;
    else if (token.text === "for" || token.text === "lambda") closing = token.text === "for" ? "in" : ":";
    else if (token.kind === "string" && /^r?[ft]/i.test(token.text)) {
      for (const [field] of token.text.matchAll(/\{[^{}]*/g))
        for (const [name] of field.matchAll(/[\p{L}_][\p{L}\p{N}_]*/gu)) reads.add(name);
    } else if (!isName(token) || before === "." || before === "def" || before === "class") continue;
    else if (before === "as" || after === ":=") binds.add(token.text);
    else if (closing !== undefined && before !== "=") inner.add(token.text);
    else if (after !== "=" && !(at < lastTarget && defines.has(token.text))) reads.add(token.text);
  }
  for (const name of inner) reads.delete(name);
  if (form.kind === "update") for (const name of targetNames(form.target)) binds.add(name);
  if (form.kind === "delete") for (const name of form.names) binds.add(name);
  const isInert = /^(print|raise|assert|return|yield|await|@|if|elif|while|def|class)$/.test(tokens[0]?.text ?? "");
  if (form.kind === "opaque" && !isInert) for (const token of tokens) if (isName(token)) binds.add(token.text);
  return { reads, binds, defines };
}

/** The names that a function declares `global`. */
function declaredGlobal(body: readonly Statement[]): string[] {
  return body.flatMap(({ clauses }) =>
    clauses.flatMap(({ form, body: inner = [] }) => (form.kind === "global" ? form.names : declaredGlobal(inner))),
  );
}

export function namesOfBlock(clauses: readonly Clause[]): Names {
  const [reads, binds] = [new Set<string>(), new Set<string>()];
  const [{ keyword, form, names: own }] = clauses;
  const isScope = keyword === "def" || keyword === "class";
  for (const { names, body = [] } of clauses) {
    const shared = new Set(isScope ? declaredGlobal(body) : []);
    const known = new Set(isScope ? [] : names.defines);
    if (form.kind === "def") {
      const locals = [
        ...parametersOf(form.args).map(({ name }) => name),
        ...body.flatMap((each) => [...each.names.defines]),
      ];
      for (const name of locals) if (!shared.has(name)) known.add(name);
    }
    for (const name of names.reads) reads.add(name);
    for (const name of [...names.binds, ...shared]) binds.add(name);
    for (const statement of body) {
      for (const name of statement.names.reads) if (!known.has(name)) reads.add(name);
      if (!isScope) for (const name of statement.names.binds) binds.add(name);
      if (keyword !== "class") for (const name of statement.names.defines) known.add(name);
    }
  }
  return { reads, binds, defines: isScope ? own.defines : NOTHING };
}
