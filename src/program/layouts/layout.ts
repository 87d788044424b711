import type { Member } from "../../input/containers/members.js";
import { prefixesOf } from "../paths.js";

/**
 * What lies under a root. A `bundle` is a freezer's mix of everything, `site` holds installed packages, and `system`
 * is the rest of an image.
 */
export type RootKind = "project" | "bundle" | "site" | "stdlib" | "freezer" | "system";

/** An entry point that is named as `module:attribute`, or as a module to run. */
export interface Call {
  /** Of its command. */
  readonly name: string;
  readonly module: string;
  readonly attribute: string | undefined;
}

/** Where things are in the input. Each finder adds what it recognises. */
export class Layout {
  freezer: string | undefined;
  /** By prefix. A member belongs to the longest that it starts with, and the rest of its name is its path. */
  readonly roots = new Map<string, RootKind>();
  /** The entry scripts, the main one first, each with its name in the project. */
  readonly scripts = new Map<Member, string>();
  /** The freezer's own files among the others. */
  readonly machinery = new Set<Member>();
  readonly calls: Call[] = [];
  /** The names of the commands that are run, which an installed package may define. */
  readonly commands: string[] = [];

  rootOf(name: string): string | undefined {
    for (const prefix of prefixesOf(name)) if (this.roots.has(prefix)) return prefix;
    return undefined;
  }
}

export type LayoutFinder = (members: readonly Member[], layout: Layout) => void;

/** The prefix of the names of a container's members. */
export const insideOf = (container: Member | undefined): string => (container ? `${container.name}/` : "");

/** The members under a prefix, each with the rest of its name. */
export const under = (members: readonly Member[], prefix: string): [path: string, Member][] =>
  members.filter(({ name }) => name.startsWith(prefix)).map((member) => [member.name.slice(prefix.length), member]);
