// Runs a check over whole standard libraries: `npm run sweep -- NAME [ARG...]`, where NAME is a file in scripts/sweeps/.
import { readdirSync } from "node:fs";

const names = readdirSync(new URL("sweeps", import.meta.url)).map((file) => file.replace(/\.ts$/, ""));
const [name, ...args] = process.argv.slice(2);
if (!names.includes(name)) {
  console.error(`usage: npm run sweep -- ${names.join("|")} [ARG...]`);
  process.exit(2);
}
const sweep: { default: (args: string[]) => Promise<boolean> } = await import(`./sweeps/${name}.js`);
process.exit((await sweep.default(args)) ? 0 : 1);
