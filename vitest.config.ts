import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,js}"],
    // Files in one worker share their interpreters, which take seconds to start.
    isolate: false,
    setupFiles: ["test/support/setup.ts"],
    // Tests start interpreters, which is slow on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
