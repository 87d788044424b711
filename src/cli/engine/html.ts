// Turns the colours of a terminal into markup, so that a notebook shows what the command does.

/** By the terminal's codes. The colours are readable on light and on dark backgrounds. */
const STYLES: Readonly<Record<string, string>> = {
  1: "font-weight:bold",
  2: "opacity:.65",
  3: "font-style:italic",
  7: "outline:1px solid",
  31: "color:#d9534f",
  32: "color:#2e9449",
  33: "color:#b07d12",
  34: "color:#3b82d9",
  35: "color:#b057c9",
  36: "color:#1a95a3",
};

/** The codes that each closing code ends. */
const ENDS: Readonly<Record<string, RegExp>> = { 0: /./, 22: /^[12]$/, 23: /^3$/, 27: /^7$/, 39: /^3\d$/ };

// biome-ignore lint/suspicious/noControlCharactersInRegex: that is how a colour starts
const CODE = /\x1b\[([\d;]+)m/;

export function toHtml(colored: string): string {
  let active: string[] = [];
  const parts = colored.split(CODE).map((part, at) => {
    if (at % 2 === 1) {
      active = part in STYLES ? [...active, part] : active.filter((code) => !ENDS[part]?.test(code));
      return "";
    }
    const text = part.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
    return text && active.length > 0
      ? `<span style="${active.map((code) => STYLES[code]).join(";")}">${text}</span>`
      : text;
  });
  return `<pre style="line-height:1.3">${parts.join("")}</pre>`;
}
