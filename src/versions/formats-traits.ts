import type { Version } from "./version.js";

/** python-code-data runs on this version, so the JSON keeps to that package's conventions. */
export function hasCodeDataPackage(version: Version): boolean {
  return version.since("3.7") && !version.since("3.11");
}
