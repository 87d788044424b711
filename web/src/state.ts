import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import { EXAMPLES } from "./examples.js";

export const VIEWS = ["overview", "bytecode", "graph", "fields", "assembly", "compare", "reach"] as const;
const RIVALS = ["snippet", "version", "optimised"] as const;

/** What the user has set for one module. For typed source it is all that a link holds. */
export interface State {
  source: string;
  python: string;
  optimize: number;
  view: (typeof VIEWS)[number];
  /** The chosen function's place in the outline. */
  chosen: number;
  /** What the code is compared with. */
  rival: (typeof RIVALS)[number];
  rivalSource: string;
  rivalPython: string;
  /** Empty until the assembly is edited. */
  assembly: string;
}

const FORMAT = "1";
const MAX_BYTES = 4 * 2 ** 20;

export const initialState = (): State => ({
  python: "",
  optimize: 0,
  view: "bytecode",
  chosen: 0,
  rival: "snippet",
  rivalSource: "",
  rivalPython: "",
  assembly: "",
  source: "",
  ...EXAMPLES[0].state,
});

export function toFragment(state: State): string {
  const bytes = deflateSync(strToU8(JSON.stringify(state)));
  return `#${FORMAT}.${btoa(strFromU8(bytes, true)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** Throws for a link that is damaged, or from a newer release. */
export function fromFragment(fragment: string): State {
  const [format, data] = fragment.slice(1).split(".");
  if (format !== FORMAT) throw new Error("unknown format");
  const packed = strToU8(atob(data.replaceAll("-", "+").replaceAll("_", "/")), true);
  // A fixed buffer bounds what a small link can unpack to.
  const given = JSON.parse(strFromU8(inflateSync(packed, { out: new Uint8Array(MAX_BYTES) })));
  const state = { ...initialState(), ...given };
  const hasRightTypes = Object.entries(initialState()).every(([key, value]) => typeof state[key] === typeof value);
  if (!hasRightTypes || !VIEWS.includes(state.view) || !RIVALS.includes(state.rival)) throw new Error("unknown state");
  return state;
}
