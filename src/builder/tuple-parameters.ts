// Python 2's `def f(a, (b, c))`. The parameter gets a name such as `.1`, and is unpacked as the function starts.
import type { Builder } from "./builder.js";

/** A name, or the targets of a tuple. */
export type Targets = string | readonly Targets[];

export const namesIn = (targets: Targets): string[] =>
  typeof targets === "string" ? [targets] : targets.flatMap(namesIn);

/** Reads text such as `(a, (b, c))`, or gives `undefined`. As in Python, `(a)` is a name and `(a,)` is a tuple. */
export function parseTargets(text: string): Targets | undefined {
  const tokens = text.match(/[^\s(),]+|\S/g) ?? [];
  let at = 0;
  function read(): Targets | undefined {
    const token = tokens[at++] ?? "";
    if (token !== "(") return /^[^(),*/=]+$/.test(token) ? token : undefined;
    const items: Targets[] = [];
    let hasComma = false;
    do {
      const item = read();
      if (item === undefined) return undefined;
      items.push(item);
      if (tokens[at] !== ",") break;
      hasComma = true;
    } while (tokens[++at] !== ")");
    if (tokens[at++] !== ")") return undefined;
    return hasComma ? items : items[0];
  }
  const targets = read();
  return at === tokens.length ? targets : undefined;
}

function store(builder: Builder, targets: Targets): void {
  if (typeof targets === "string") builder.store(targets);
  else {
    builder.UNPACK_SEQUENCE(targets.length);
    for (const target of targets) store(builder, target);
  }
}

export function unpackParameters(builder: Builder, tuples: ReadonlyMap<string, Targets>): Builder {
  for (const [name, targets] of tuples) store(builder.load(name), targets);
  return builder;
}
