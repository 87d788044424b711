// The words and signs for versions, owners and verdicts.
import { h } from "./dom.js";
import type { Outcome, Owner } from "./engine/model.js";

/** `3.12` is Python 3.12, and `pypy3.9` is PyPy 3.9. */
export const pythonName = (version: string): string => `Python ${version}`.replace("Python pypy", "PyPy ");

export const OWNER_TITLES: Readonly<Record<Owner, string>> = {
  own: "Own code",
  library: "Libraries",
  stdlib: "Standard library",
  freezer: "The freezer's scripts",
  unused: "Older caches and copies",
};

/** The best comes first. */
export const OUTCOMES: Readonly<Record<Outcome, { readonly sign: string; readonly meaning: string }>> = {
  verified: { sign: "✓", meaning: "The source compiles to equivalent code." },
  source: { sign: "", meaning: "It is source, and needs no decompiling." },
  rewritten: { sign: "≈", meaning: "The source runs the same, and compiles to other code." },
  unchecked: { sign: "?", meaning: "The source was not compiled again." },
  differs: { sign: "≠", meaning: "The source compiles to other code." },
  partial: { sign: "!", meaning: "Some of it could not be decompiled." },
  unreadable: { sign: "✕", meaning: "It could not be read or compiled; open it to see why." },
};

export function sign(outcome: Outcome | undefined, reason?: string): HTMLElement | undefined {
  if (!outcome || !OUTCOMES[outcome].sign) return undefined;
  const title = `${outcome}: ${reason ?? OUTCOMES[outcome].meaning}`;
  return h("span", { class: `sign ${outcome}`, role: "img", "aria-label": outcome, title }, OUTCOMES[outcome].sign);
}
