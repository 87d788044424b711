// The ways to write a number. The width that a literal had picks among them.

/** With an underscore between each `size` digits, counted from the right. */
const grouped = (digits: string, size: number): string => digits.replace(new RegExp(`\\B(?=(.{${size}})+$)`, "g"), "_");

/** Other spellings of an integer than plain decimal, the likeliest first. */
export function integerSpellings(size: bigint, isMask: boolean): string[] {
  const digits = size.toString(16).toUpperCase();
  const [hex, octal, decimal] = [`0x${digits}`, `0o${size.toString(8)}`, grouped(String(size), 3)];
  // The mode of a file.
  if (/^0o[4-7][04-7]{2}$/.test(octal) && !isMask) return [octal];
  // Folded arithmetic has the width of the whole, as `60 * 60` or `1 << 4` has, so such values get no odd spelling.
  if (size % 10n === 0n && size >= 60n && !isMask) return size % 1000n === 0n ? [decimal] : [];
  const isPowerOfTwo = size > 0n && (size & (size - 1n)) === 0n;
  const shift = isPowerOfTwo ? [`1 << ${size.toString(2).length - 1}`] : [];
  const padded = [2, 4, 8, 16].map((count) => `0x${digits.padStart(count, "0")}`);
  return [hex, ...shift, ...padded, decimal, `0x${grouped(digits, 4)}`, `0b${size.toString(2)}`];
}

/** Other spellings of a finite float than its `repr`, the likeliest first. */
export function floatSpellings(size: number, text: string): string[] {
  const scientific = size.toExponential().replace("+", "");
  const plain = text.includes("e") ? [] : [text.replace(/^0\.(?=\d)/, "."), text.replace(/\.0$/, "."), `${text}0`];
  const isLikelyScientific = size !== 0 && (size < 0.01 || size >= 1000);
  const decimal =
    size < 1e-4 && size > 1e-20
      ? [`0.${"0".repeat(-Number(scientific.split("e")[1]) - 1)}${scientific.replace(/\.|e.*/g, "")}`]
      : [];
  return isLikelyScientific ? [scientific, ...plain, ...decimal, scientific.replace(/^(\d)e/, "$1.0e")] : plain;
}
