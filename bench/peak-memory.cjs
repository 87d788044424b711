// Loaded before the command, to report the peak resident memory of the whole process, in bytes, on descriptor 3.
const { writeSync } = require("node:fs");
const { isMainThread } = require("node:worker_threads");

if (isMainThread) process.on("exit", () => writeSync(3, String(1024 * process.resourceUsage().maxRSS)));
