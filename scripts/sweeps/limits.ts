// Gives each command the extreme inputs, with a heap of 256 MB and 5 seconds of CPU time.
// usage: npm run sweep -- limits [--commands 'verify,dis --format asm']
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { COMMAND, USAGE_PROBE } from "../../bench/harness.js";
import { NEAR_LIMITS, PAST_LIMITS } from "../fuzz/extremes.js";
import { readOptions } from "../sweep-options.js";

const MAX_SECONDS = 5;
const COMMANDS = ["dis", "dis --format asm", "dis --format json", "verify", "cfg", "optimize", "decompile --no-check"];

function faultOf(command: string, file: string, mustRefuse: boolean): string | undefined {
  const args = [
    "--max-old-space-size=256",
    "--require",
    USAGE_PROBE,
    COMMAND,
    ...command.split(" "),
    file,
    "-q",
    "--force",
    "-o",
    `${file}.out/`,
  ];
  const { status, signal, output } = spawnSync(process.execPath, args, {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    timeout: 60_000,
    killSignal: "SIGKILL",
  });
  const message = String(output[2]);
  if (signal) return message.includes("heap") ? "ran out of memory" : `was ended by ${signal}`;
  const { seconds } = JSON.parse(String(output[3]));
  if (message.includes("internal error") || (mustRefuse && (status === 0 || !/limit|damaged/.test(message))))
    return `gave status ${status}: ${message.slice(0, 200)}`;
  return seconds > MAX_SECONDS ? `took ${seconds.toFixed(1)} s` : undefined;
}

export default async function sweep(args: string[]): Promise<boolean> {
  const { commands } = readOptions(args, { commands: COMMANDS.join() });
  const folder = mkdtempSync(join(tmpdir(), "pyckit-limits-"));
  const file = join(folder, "input");
  let [runs, faults] = [0, 0];
  for (const inputs of [PAST_LIMITS, NEAR_LIMITS]) {
    for (const [name, make] of Object.entries(inputs)) {
      writeFileSync(file, make());
      for (const command of commands.split(",")) {
        const fault = faultOf(command, file, inputs === PAST_LIMITS);
        runs++;
        if (fault === undefined) continue;
        faults++;
        console.log(`${name}, ${inputs === PAST_LIMITS ? "past" : "near"} the limit: ${command} ${fault}`);
      }
    }
  }
  rmSync(folder, { recursive: true });
  console.log(`${runs} runs, ${faults} faults`);
  return faults === 0;
}
