import type { Version } from "./version.js";

/** Works out something about a version when it is first asked for, and keeps it. */
export function oncePerVersion<Value>(compute: (version: Version) => Value): (version: Version) => Value {
  const known = new Map<Version, Value>();
  return (version) => {
    const value = known.get(version);
    if (value !== undefined) return value;
    return known.set(version, compute(version)).get(version) as Value;
  };
}
