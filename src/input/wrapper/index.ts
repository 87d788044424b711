// The code that a wrapper runs, worked out without running anything.
import type { CodeObject } from "../../marshal/code-object.js";
import { getVersion, type Version, versions } from "../../versions/version.js";
import { InputError } from "../errors.js";
import { Composer, type Piece } from "./compose.js";
import { Unwrapper } from "./layers.js";
import type { Layer, Site } from "./scope.js";

export interface OpenedWrapper {
  /** The outermost first. */
  readonly sites: readonly Site[];
  readonly pieces: readonly Piece[];
  readonly notes: readonly string[];
  /** False where code is hidden in it that could not be worked out. */
  readonly isComplete: boolean;
  /** Whose rules its source follows. */
  readonly dialect: Version;
}

const NEWEST = versions[versions.length - 1];
const MOST_STOPS = 5;

function openedSites(composer: Composer, root: Layer): Site[] {
  const sites: Site[] = [];
  const pending = [...composer.opened(root)].reverse();
  for (let site = pending.pop(); site; site = pending.pop()) {
    sites.push(site);
    for (const inner of [...composer.opened(site.layer)].reverse()) pending.push(inner);
  }
  return sites;
}

/** One line for each layer, or for a run of layers that are alike. */
function describeLayers(sites: readonly Site[]): string[] {
  const texts = sites.map(
    ({ layer: { code }, steps }) =>
      `${code ? `bytecode of Python ${code.version}` : "source"}, from ${steps.join(", ") || "a literal"}`,
  );
  return texts.flatMap((text, at) => {
    if (texts[at - 1] === text) return [];
    const end = texts.findIndex((other, next) => next > at && other !== text);
    const last = end < 0 ? texts.length : end;
    return [`${last > at + 1 ? `layers ${at + 1} to ${last}` : `layer ${at + 1}`}: ${text}`];
  });
}

function attempt(
  content: CodeObject | string,
  dialect: Version,
  likely: Version | undefined,
): OpenedWrapper & { isDoubtful: boolean } {
  const { root, stops, versionNotes, isExhausted } = new Unwrapper(content, dialect, likely).run();
  const composer = new Composer(root, new Composer(root, []).layer(root, "").lateReads).layer(root, "");
  const sites = openedSites(composer, root);
  const { pieces } = composer;
  const placeOf = (layer: Layer): string => {
    const number = sites.findIndex((site) => site.layer === layer) + 1;
    return number > 0 ? `layer ${number}` : "it";
  };
  const doubts = sites.length > 0 ? [...versionNotes.values()].filter((note) => /[(,]/.test(note)) : [];
  const rest =
    sites.length > 0 && pieces.some(({ text }) => text !== undefined)
      ? ["it does more than unwrap, and those statements are shown too"]
      : [];
  const missing = stops
    .slice(0, MOST_STOPS)
    .map(
      ({ layer, reason }) =>
        `${placeOf(layer)} hides code that cannot be worked out, and is shown as it stands: ${reason}`,
    );
  const isDoubtful = !isExhausted && (stops.length > 0 || sites.length === 0);
  const notes = [...describeLayers(sites), ...doubts, ...rest, ...missing];
  return { sites, pieces, notes, isComplete: !stops.some(({ hasData }) => hasData), dialect, isDoubtful };
}

/** Gives `undefined` for a program that hides no code. Throws an `InputError` for one that breaks a limit. */
export function openWrapper(content: CodeObject | string, python: Version | undefined): OpenedWrapper | undefined {
  const likely = typeof content === "string" ? python : content.version;
  try {
    let best = attempt(content, likely ?? NEWEST, likely);
    // Source does not say which Python it is for, and only one of the two takes a str for bytes.
    if (typeof content === "string" && best.isDoubtful) {
      const other = attempt(content, best.dialect.features.strIsBytes ? NEWEST : getVersion("2.7"), undefined);
      if (other.sites.length > best.sites.length) best = other;
    }
    return best.notes.length > 0 ? best : undefined;
  } catch (error) {
    if (error instanceof RangeError) throw new InputError("limit", "its layers or its expressions nest too deeply");
    throw error;
  }
}
