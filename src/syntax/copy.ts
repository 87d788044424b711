/** A copy of some syntax that shares its constants and code objects. */
export function copySyntax<Part>(part: Part): Part {
  if (Array.isArray(part)) return part.map(copySyntax) as Part;
  if (typeof part !== "object" || part === null || Object.getPrototypeOf(part) !== Object.prototype) return part;
  const copy = { ...part };
  if ((part as { kind?: string }).kind !== "Constant") for (const key in copy) copy[key] = copySyntax(copy[key]);
  return copy;
}
