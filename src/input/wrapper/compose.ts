// One source for a wrapper: each layer in the place of the statement that runs it, and all else as it stands.
import { logicalLines } from "../../source/logical-lines.js";
import type { Clause, Statement } from "./parse.js";
import type { Layer, Site, Trace } from "./scope.js";

/** A piece of the result. A layer with no code hidden in it is shown whole, and its text is asked for last. */
export type Piece = { readonly layer: Layer; readonly indent: string; readonly text?: string };

const FUTURE_IMPORT = /^from __future__ import (\([^)]*\)|[^\n;]*)\n/gm;

/** Ordinary programs do these to the text that they run too. */
const EVERYDAY_STEPS = ["character codes", "reversal", "substitution", "escapes"];

const traceOf = (layer: Layer, statement: Statement): Trace | undefined => layer.traces.get(statement);
const sitesOf = (layer: Layer): Site[] =>
  layer.statements.flatMap((statement) => traceOf(layer, statement)?.sites ?? []);
const isIdle = (trace: Trace | undefined): trace is Trace => trace !== undefined && !trace.hasEffects;

/** Whether the text of a layer can be read in one of those around it, so that nothing disguises it. */
function isPlain({ layer, steps }: Site, around: readonly Layer[]): boolean {
  const words =
    layer.text
      .slice(0, 4096)
      .match(/[A-Za-z_]{4,}/g)
      ?.slice(0, 20) ?? [];
  const visible = words.filter((word) => around.some(({ text }) => text.includes(word)));
  return steps.every((step) => EVERYDAY_STEPS.includes(step)) && 2 * visible.length >= words.length;
}

/** Whether a site is disguised, or leads to one that is. */
const hides = (site: Site, outer: Layer, root: Layer): boolean =>
  !isPlain(site, [outer, root]) || sitesOf(site.layer).some((inner) => hides(inner, site.layer, root));

/** Plans the result from the end to the start, since whether a statement is needed depends on what follows it. */
export class Composer {
  /** Last first. */
  readonly #pieces: Piece[] = [];
  readonly #shown = new Map<Layer, ReadonlySet<Site>>();
  /** The statements that make what is run. */
  readonly #serving = new Set<Trace>();
  /** The variables that what follows may read. */
  readonly #live: Set<string>;
  /** Those that the functions which are shown may read, whenever they are called. */
  readonly lateReads = new Set<string>();

  readonly #root: Layer;

  constructor(root: Layer, live: Iterable<string>) {
    this.#root = root;
    this.#live = new Set(live);
  }

  get pieces(): Piece[] {
    return this.#pieces.toReversed();
  }

  /** The sites that are opened. An ordinary program keeps its `exec` of text that can be read where it stands. */
  opened(layer: Layer): ReadonlySet<Site> {
    let sites = this.#shown.get(layer);
    if (!sites) {
      const isWrapper = layer.statements.every(
        (each) => isIdle(traceOf(layer, each)) && each.clauses[0].form.kind !== "def",
      );
      sites = new Set(sitesOf(layer).filter((site) => (isWrapper && site.isInline) || hides(site, layer, this.#root)));
      this.#shown.set(layer, sites);
    }
    return sites;
  }

  layer(layer: Layer, indent: string): this {
    const opened = this.opened(layer);
    const onlyServes =
      layer.statements.length > 0 && layer.statements.every((each) => this.#serving.has(traceOf(layer, each) as Trace));
    if (opened.size > 0 || onlyServes) {
      const roots = [...layer.traces.values()].filter(({ sites }) => sites.some((site) => opened.has(site)));
      const serving = new Set(roots);
      for (const trace of serving)
        for (const each of [...trace.sources, ...(trace.around?.runs ? [trace.around] : [])]) serving.add(each);
      for (const trace of serving) this.#serving.add(trace);
      this.#block(layer, layer.statements, indent, true);
    } else {
      this.#pieces.push({ layer, indent });
      for (const statement of layer.statements.toReversed()) this.#use(statement, true);
    }
    return this;
  }

  #use({ names, clauses }: Statement, isCertain: boolean): void {
    if (isCertain) for (const name of names.defines) this.#live.delete(name);
    for (const name of names.reads) this.#live.add(name);
    if (/^(def|class|async)$/.test(clauses[0].keyword)) for (const name of names.reads) this.lateReads.add(name);
  }

  #isNeeded(trace: Trace): boolean {
    return [...trace.changes, ...(trace.changesInPlace ? trace.mutables : [])].some((name) => this.#live.has(name));
  }

  #text(layer: Layer, { lead, start, end }: Clause, own: string, indent: string, last = end): void {
    const above = layer.text.slice(lead, start).replace(/[^\n]*$/, "");
    const comments = lead === 0 ? above.replace(/^#.*coding[:=].*\n|^#!.*\n/gm, "") : above;
    this.#pieces.push({ layer, indent, text: `${comments}${own}${layer.text.slice(start, last).trimEnd()}\n` });
  }

  #block(layer: Layer, statements: readonly Statement[], indent: string, isCertain: boolean): void {
    for (const statement of statements.toReversed()) {
      const trace = traceOf(layer, statement);
      const sites = [...new Set(trace?.sites)].filter((site) => this.opened(layer).has(site));
      const [{ form }] = statement.clauses;
      const isInert =
        form.kind === "import" ||
        form.kind === "pass" ||
        form.kind === "delete" ||
        (form.kind === "expression" && !trace?.changesInPlace);
      const isReplaced =
        sites.length === trace?.sites.length && sites.every(({ isInline }) => isInline) && trace.runs === 1;
      if (isIdle(trace) && isReplaced && (isInert || this.#serving.has(trace)) && !this.#isNeeded(trace)) {
        for (const site of sites.toReversed()) this.layer(site.layer, indent + statement.indent);
      } else if (sites.length > 0 && trace?.runs === 1 && this.#isInBodies(layer, statement, sites))
        this.#compound(layer, statement, indent);
      else {
        for (const site of sites.toReversed()) this.#aside(layer, site, indent + statement.indent);
        this.#text(layer, statement.clauses[0], statement.indent, indent, endOf(statement));
        this.#use(statement, isCertain);
      }
    }
  }

  /** Whether all the sites belong to statements in its blocks, and none to a header. */
  #isInBodies(layer: Layer, { clauses }: Statement, sites: readonly Site[]): boolean {
    const inner = new Set(
      clauses.flatMap(({ body = [] }) => body.flatMap((each) => traceOf(layer, each)?.sites ?? [])),
    );
    return /^(if|try|with)$/.test(clauses[0].keyword) && sites.every((site) => inner.has(site));
  }

  #compound(layer: Layer, statement: Statement, indent: string): void {
    const needed = new Set<string>();
    for (const clause of statement.clauses.toReversed()) {
      const [count, body] = [this.#pieces.length, clause.body ?? []];
      for (const name of this.#live) needed.add(name);
      this.#block(layer, body, indent, false);
      if (this.#pieces.length === count) this.#pieces.push({ layer, indent, text: `${body[0]?.indent}pass\n` });
      this.#text(layer, clause, statement.indent, indent);
      for (const name of clause.names.reads) needed.add(name);
    }
    for (const name of needed) this.#live.add(name);
  }

  /** Code that cannot take the place of its statement stands below it, where it does not run a second time. */
  #aside(layer: Layer, site: Site, indent: string): void {
    const live = [...this.#live];
    this.layer(site.layer, `${indent}    `);
    for (const name of live) this.#live.add(name);
    this.#pieces.push({
      layer,
      indent,
      text: "if False:  # pyckit: this is the code that is hidden in the statement above\n",
    });
  }
}

function endOf({ clauses }: Statement): number {
  const { body, end } = clauses[clauses.length - 1];
  return body?.length ? endOf(body[body.length - 1]) : end;
}

/** The lines inside a string stay as they are. */
function indented(text: string, indent: string): string {
  if (indent === "") return text;
  const lines = text.split("\n");
  const inside = new Set<number>();
  const statements = logicalLines(lines);
  for (const { start, end } of statements)
    if (lines.slice(start, end).some((line) => /'''|"""|\\$/.test(line)))
      for (let at = start + 1; at < end; at++) inside.add(at);
  const whole = lines.map((line, at) => (line === "" || inside.has(at) ? line : indent + line)).join("\n");
  return statements.length > 0 ? whole : `${whole}${indent}pass\n`;
}

/** `textOf` gives the source of a layer that is shown whole. */
export function render(pieces: readonly Piece[], textOf: (layer: Layer) => string): string {
  const futures = new Set<string>();
  const texts = pieces.map(({ layer, indent, text = textOf(layer) }, at) => {
    const ended = text.endsWith("\n") ? text : `${text}\n`;
    const isTop = at === 0 && indent === "";
    const lifted = (line: string): string => {
      futures.add(line);
      return "";
    };
    return indented(isTop ? ended : ended.replace(FUTURE_IMPORT, lifted), indent);
  });
  return [...futures, ...texts].join("").replace(/^\n+(?=.)/, "");
}
