// Loaded before the command, to report the peak memory and the CPU time of the whole process on descriptor 3.
const { writeSync } = require("node:fs");
const { isMainThread } = require("node:worker_threads");

function report() {
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  writeSync(3, JSON.stringify({ megabytes: (1024 * maxRSS) / 1e6, seconds: (userCPUTime + systemCPUTime) / 1e6 }));
}

if (isMainThread) process.on("exit", report);
