// What the code of a pattern finds out about the subject and its parts.
import type { Expr, Pattern } from "../../syntax/ast.js";
import { fail } from "../failure.js";

export type Shape =
  | { readonly kind: "MatchValue"; readonly value: Expr }
  | { readonly kind: "MatchSingleton"; readonly value: null | boolean }
  | { readonly kind: "sequence"; length: number; isExact: boolean; star?: number }
  | { readonly kind: "mapping"; keys: Expr[]; rest?: Subject }
  | { readonly kind: "class"; readonly cls: Expr; readonly count: number; readonly attributes: string[] };

/** No source has a pattern this long, and bytecode that claims one must not fill the memory. */
const LONGEST = 1 << 16;

/** The flag of a `CASE` that cannot fail, and yet copies its subject: a true guard has made the cases after it dead. */
export const PRECEDES_DEAD_CASE = 1;

export const wildcard = (): Pattern => ({ kind: "MatchAs", pattern: null, name: null });

/** A value that one pattern is matched against. */
export class Subject {
  readonly kind = "subject";
  shape: Shape | undefined;
  name: string | undefined;
  /** Whether its pattern took more than one line. */
  isSpread = false;
  /** Each copy is matched against a pattern of its own: the left side of `as`, or an alternative. */
  readonly copies: Subject[] = [];
  /** What another alternative captures in its place, where the two go on together. */
  twin: Subject | undefined;
  /** Its items, values or attributes. A negative index counts from the end. */
  private readonly parts = new Map<number, Subject>();

  part(index: number): Subject {
    const part = this.parts.get(index) ?? new Subject();
    this.parts.set(index, part);
    return part;
  }

  private capture(): string | null {
    let subject: Subject = this;
    for (let hops = 0; subject.name === undefined && subject.twin && hops < LONGEST; hops++) subject = subject.twin;
    return subject.name ?? null;
  }

  /** `names` gets what the pattern binds. */
  pattern(names: Set<string>): Pattern {
    const name = this.capture();
    if (name !== null) names.add(name);
    if (this.shape && name !== null) fail("a pattern stores what it took apart");
    if (this.shape) return { ...this.shaped(this.shape, names), ...(this.isSpread && { isSpread: true }) };
    const copies = this.copies.map((copy) => copy.pattern(names));
    if (copies.length > 1 && name === null) return { kind: "MatchOr", patterns: copies };
    if (copies.length > (name === null ? 0 : 1)) fail("a pattern copies its subject for nothing");
    return { kind: "MatchAs", pattern: copies[0] ?? null, name };
  }

  private shaped(shape: Shape, names: Set<string>): Pattern {
    const patterns = (count: number): Pattern[] =>
      count > LONGEST
        ? fail("a pattern is too long")
        : Array.from(
            { length: count },
            (_, at) => (this.parts.get(at) ?? this.parts.get(at - count))?.pattern(names) ?? wildcard(),
          );
    switch (shape.kind) {
      case "sequence": {
        if (shape.isExact) return { kind: "MatchSequence", patterns: patterns(shape.length) };
        const items = patterns(shape.length + 1);
        // `*_` is not unpacked: the items before it are fetched by their index, and those after it from the end.
        const fromEnd = [...this.parts.keys()].filter((index) => index < 0);
        const fromStart = [...this.parts.keys()].filter((index) => index >= 0);
        const star = shape.star ?? (fromEnd.length > 0 ? Math.max(-1, ...fromStart) + 1 : shape.length);
        items[star] = { kind: "MatchStar", name: this.parts.get(star)?.capture() ?? null };
        return { kind: "MatchSequence", patterns: items };
      }
      case "mapping": {
        const rest = shape.rest?.capture() ?? null;
        if (rest !== null) names.add(rest);
        return { kind: "MatchMapping", keys: shape.keys, patterns: patterns(shape.keys.length), rest };
      }
      case "class": {
        const all = patterns(shape.count + shape.attributes.length);
        const [positional, named] = [all.slice(0, shape.count), all.slice(shape.count)];
        return {
          kind: "MatchClass",
          cls: shape.cls,
          patterns: positional,
          kwdAttrs: shape.attributes,
          kwdPatterns: named,
        };
      }
      default:
        return shape;
    }
  }
}
