/** Text is saved as UTF-8, so a coding line that names another encoding has to change with it. */
export const asUtf8 = (source: string): string =>
  source.replace(/^((?:[ \t\f]*(?:#.*)?\n)??[ \t\f]*#.*?coding[:=][ \t]*)[-\w.]+/, "$1utf-8");
