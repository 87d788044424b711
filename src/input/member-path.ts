/** Controls, and what Windows forbids in a name or reads as a drive or a stream. */
const FORBIDDEN = /[\p{Cc}\p{Cs}<>:"|?*]/gu;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;

/** A path with `/` between its parts that stays inside whatever folder it is joined to, on any system. */
export function safeRelativePath(name: string): string {
  const parts = name
    .replace(/^[a-z]:(?=[/\\])/i, "")
    .split(/[/\\]/)
    .filter((part) => !/^[. ]*$/.test(part))
    .map((part) => part.replace(FORBIDDEN, "_").replace(WINDOWS_DEVICE, "$1_"));
  return parts.join("/") || "_";
}
