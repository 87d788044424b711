// A "prefix" is a folder with its last slash, or empty for the top.
import { sourcePathOf } from "../input/names.js";

export const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

export const prefixOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);

export const parentOf = (prefix: string): string => prefixOf(prefix.slice(0, -1));

/** The prefixes of a path, longest first. */
export function* prefixesOf(path: string): Generator<string> {
  for (let prefix = prefixOf(path); prefix !== ""; prefix = parentOf(prefix)) yield prefix;
  yield "";
}

/** The top-level module that a path under an import root belongs to: `numpy` for `numpy.libs/x.so`. */
export const topOf = (path: string): string => /^[^/.]*/.exec(path)?.[0] ?? "";

/** The path of a module's source. A cache loses its tag even where it was taken out of its `__pycache__`. */
export const modulePath = (path: string, isSource: boolean): string =>
  isSource ? path : sourcePathOf(path).replace(/\.(cpython|pypy)-?\d+[^/]*\.py$/, ".py");

export const isIdentifier = (name: string): boolean => /^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(name);
