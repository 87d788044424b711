import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses, so that the site works from any folder.
  base: "./",
  // The page uses the package's public entry points, and tsconfig.json maps them to their sources.
  resolve: { tsconfigPaths: true },
  worker: { format: "es", rolldownOptions: { checks: { ineffectiveDynamicImport: false } } },
  logLevel: "warn",
  build: { outDir: "../dist/web", emptyOutDir: true, chunkSizeWarningLimit: 1000, reportCompressedSize: false },
});
