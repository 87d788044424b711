// Runs a check over whole standard libraries: `npm run sweep -- NAME [OPTION...]`, where NAME is a file in scripts/sweeps/.
import { readdirSync } from "node:fs";

const names = readdirSync(new URL("sweeps", import.meta.url))
  .filter((file) => file.endsWith(".ts"))
  .map((file) => file.slice(0, -3));
const [name, ...args] = process.argv.slice(2);
if (!names.includes(name)) {
  console.error(`usage: npm run sweep -- ${names.join("|")} [OPTION...]`);
  process.exit(2);
}
const sweep: { default: (args: string[]) => Promise<boolean> } = await import(`./sweeps/${name}.js`);
process.exit((await sweep.default(args)) ? 0 : 1);
