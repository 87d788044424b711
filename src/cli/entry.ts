import type { Stats } from "node:fs";
import type { InputSpec } from "./command.js";

/** One file or archive member to handle. */
export interface Entry {
  readonly name: string;
  /** Its place in a mirrored tree, with `/` between the parts. It never leads out of that tree. */
  readonly relative: string;
  readonly size: number;
  /** Of the file that it comes from. */
  readonly identity?: string | undefined;
  /** Unpacks a member only when its turn comes. Throws `error`, or what goes wrong then. */
  readonly open: () => InputSpec;
  readonly error?: unknown;
  readonly target?: string | undefined;
}

export const identityOf = (stats: Stats): string => `${stats.dev}:${stats.ino}`;

/** The part of an entry that is known to be bad. */
export const failing = (error: unknown): Pick<Entry, "error" | "open"> => ({
  error,
  open(): never {
    throw error;
  },
});

export const fileEntry = (name: string, relative: string, stats: Stats | undefined): Entry => ({
  name,
  relative,
  size: stats?.size ?? 0,
  identity: stats && identityOf(stats),
  open: () => ({ kind: "path", name }),
});
