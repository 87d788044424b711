// Phrases that the messages of every layer share.

const MOST_NAMED = 12;

/** Such as `a, b and c`. A long list ends in a count. */
export function inWords(names: readonly string[], conjunction: "and" | "or", most = MOST_NAMED): string {
  const shown = names.length > most ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} ${conjunction} ${shown.at(-1)}` : shown.join("");
}

/** Such as `a, b, c`, or `a, b and 7 more`. */
export const listed = (names: readonly string[], most = MOST_NAMED): string =>
  names.length > most ? inWords(names, "and", most) : names.join(", ");

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const withSign = (number: number): string => (number > 0 ? `+${number}` : String(number));
