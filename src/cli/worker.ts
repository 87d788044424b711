import { on } from "node:events";
import { type MessagePort, parentPort, threadId, workerData } from "node:worker_threads";
import { commands } from "pyckit:registry";
import type { FileCommand } from "./command.js";
import { Context } from "./context.js";
import { type Job, runJob, type Settings } from "./job.js";

/** Answers each job from the main thread with its outcome, in order, and `null` by leaving. */
export async function serveJobs(): Promise<void> {
  const port = parentPort as MessagePort;
  const settings: Settings = workerData;
  const command = (await commands.get(settings.commandName)?.()) as FileCommand;
  const context = new Context(settings.color);
  port.postMessage("ready");
  for await (const [job] of on(port, "message") as AsyncIterable<[Job | null]>) {
    if (job === null) break;
    port.postMessage(await runJob(job, command, settings, context, threadId));
  }
  await context.close();
  process.exit();
}
