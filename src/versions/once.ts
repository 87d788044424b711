import type { Version } from "./version.js";

/** Works out something about a version when it is first asked for, and keeps it. */
export function oncePerVersion<Value>(compute: (version: Version) => Value): (version: Version) => Value {
  const known = new Map<Version, Value>();
  return (version) => {
    const value = known.get(version);
    if (value !== undefined || known.has(version)) return value as Value;
    known.set(version, compute(version));
    return known.get(version) as Value;
  };
}
