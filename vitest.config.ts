import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,js}"],
    // Files in one worker share their interpreters, which take seconds to start.
    isolate: false,
    // The default leaves a core free, which is half of a small machine. Each further worker repeats the starts.
    maxWorkers: Math.min(availableParallelism(), 4),
    setupFiles: ["test/support/setup.ts"],
    // Tests start interpreters, which is slow on a busy machine.
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
