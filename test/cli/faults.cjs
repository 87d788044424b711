// Loaded before the command, to make writing a file go wrong as $FAULT says.
const fs = require("node:fs");
const { dirname } = require("node:path");
const { isMainThread } = require("node:worker_threads");

const { writeFileSync } = fs;
const pause = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
const isFirst = () => {
  try {
    writeFileSync("happened", "", { flag: "wx" });
    return true;
  } catch {
    return false;
  }
};
let writes = 0;

fs.writeFileSync = (path, data, options) => {
  const { FAULT } = process.env;
  const writeHalf = () => {
    // Without the folder, the write would fail before the fault, and the command would make it and try again.
    fs.mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, data.slice(0, data.length >> 1), options);
  };
  writes++;
  if (FAULT === "full" && writes >= 5) {
    writeHalf();
    throw Object.assign(new Error("ENOSPC"), { code: "ENOSPC", errno: -require("node:os").constants.errno.ENOSPC });
  }
  if (FAULT === "interrupt" && isMainThread && writes === 5) process.kill(process.pid, "SIGINT");
  if (FAULT === "worker" || FAULT === "none") {
    // Holds the main thread back until a worker has had its turn.
    if (isMainThread && !fs.existsSync("happened")) pause(500);
    if (!isMainThread && isFirst() && FAULT === "worker") {
      writeHalf();
      process.exit(9);
    }
  }
  writeFileSync(path, data, options);
};
