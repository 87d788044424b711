const MOST_NAMED = 12;

/** Such as `a, b and c`. A long list ends in a count. */
export function inWords(names: readonly string[], conjunction: "and" | "or", most = MOST_NAMED): string {
  const shown = names.length > most ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} ${conjunction} ${shown.at(-1)}` : shown.join("");
}
