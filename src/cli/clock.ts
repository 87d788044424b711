/** In milliseconds. Loading `performance` would take a twentieth of the start. */
export const now = (): number => 1000 * process.uptime();
