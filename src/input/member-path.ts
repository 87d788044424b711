/** Controls, and what Windows forbids in a name or reads as a drive or a stream. */
const FORBIDDEN = /[\p{Cc}\p{Cs}<>:"|?*]/gu;
const WINDOWS_DEVICE = /^(con|conin\$|conout\$|prn|aux|nul|(?:com|lpt)[\d¹²³])(?= *(\.|$))/i;
/** Windows drops these from the end of a name. */
const LAST_DOT_OR_SPACE = /[. ]$/;

/** A path with `/` between its parts that stays inside whatever folder it is joined to, on any system. */
export function safeRelativePath(name: string): string {
  const parts = name
    .replace(/^[a-z]:(?=[/\\])/i, "")
    .split(/[/\\]/)
    .filter((part) => !/^[. ]*$/.test(part))
    .map((part) => part.replace(FORBIDDEN, "_").replace(WINDOWS_DEVICE, "$1_").replace(LAST_DOT_OR_SPACE, "$&_"));
  return parts.join("/") || "_";
}
