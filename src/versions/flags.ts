import { oncePerVersion } from "./once.js";
import type { Version } from "./version.js";

/** The bits of `co_flags` that mean the same on every version that has them. */
export const CodeFlag = {
  OPTIMIZED: 0x1,
  NEWLOCALS: 0x2,
  VARARGS: 0x4,
  VARKEYWORDS: 0x8,
  NESTED: 0x10,
  GENERATOR: 0x20,
  NOFREE: 0x40,
  COROUTINE: 0x80,
  ITERABLE_COROUTINE: 0x100,
  ASYNC_GENERATOR: 0x200,
  HAS_DOCSTRING: 0x4000000,
  METHOD: 0x8000000,
} as const;

/** Any of these makes a call return a generator or a coroutine. */
export const SUSPENDING_FLAGS = CodeFlag.GENERATOR | CodeFlag.COROUTINE | CodeFlag.ASYNC_GENERATOR;

const FUTURES = [
  ["DIVISION", "2.2"],
  ["ABSOLUTE_IMPORT", "2.5"],
  ["WITH_STATEMENT", "2.5"],
  ["PRINT_FUNCTION", "2.6"],
  ["UNICODE_LITERALS", "2.6"],
  ["BARRY_AS_BDFL", "3.1"],
  ["GENERATOR_STOP", "3.5"],
  ["ANNOTATIONS", "3.7"],
] as const;

/** Every named bit of `co_flags` on a version, with the `FUTURE_…` bits, which moved in 3.8. */
export const flagsByName = oncePerVersion((version): ReadonlyMap<string, number> => {
  // 2.7's `dis` has no names of its own.
  const named =
    Object.keys(version.table.flagNames).length === 0
      ? Object.entries(CodeFlag).filter(([, bit]) => bit <= CodeFlag.NOFREE)
      : Object.entries(version.table.flagNames).map(([bit, name]): [string, number] => [name, Number(bit)]);
  const firstFuture = version.isIn("3.8..") ? 0x20000 : 0x2000;
  const futures = FUTURES.filter(([, added]) => version.isIn(`${added}..`));
  return new Map([...named, ...futures.map(([name], at): [string, number] => [`FUTURE_${name}`, firstFuture << at])]);
});

const namesByBit = oncePerVersion((version) => new Map([...flagsByName(version)].map(([name, bit]) => [bit, name])));

/** The names of the bits that are set, lowest first. A bit with no name is given in hexadecimal. */
export function flagNames(flags: number, version: Version): string[] {
  const names = namesByBit(version);
  const set: string[] = [];
  for (let rest = flags >>> 0, bit = 1; rest > 0; rest >>>= 1, bit *= 2) {
    if (rest & 1) set.push(names.get(bit) ?? `0x${bit.toString(16)}`);
  }
  return set;
}
