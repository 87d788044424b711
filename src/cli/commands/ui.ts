import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { plainCommand, wholeNumber } from "../command.js";
import { UsageError } from "../errors.js";
import { writeAtomically } from "../files.js";
import type { Site } from "./ui/site.js";

interface Options {
  readonly port?: number;
  readonly open: boolean;
  readonly export?: string;
}

function exportSite({ files, embedded, preferred }: Site, folder: string): void {
  for (const [address, path] of files) writeAtomically(join(folder, address), readFileSync(path));
  writeAtomically(join(folder, "config.json"), JSON.stringify({ embedded, preferred, native: [] }));
}

export default plainCommand<Options>({
  summary: "Read a module or a whole program in a browser",
  operands: "[FILE | FOLDER]",
  examples: ["pyckit ui", "pyckit ui app.exe", "pyckit ui --export site"],
  options: [
    { flags: "--port <n>", help: "the port on 127.0.0.1 (default: any free one)", parse: wholeNumber(0, 65535) },
    { flags: "--no-open", help: "print the address, and start no browser" },
    { flags: "--export <dir>", help: "write the explorer as a static site, and serve nothing" },
  ],
  async run({ options, operands }, context): Promise<number> {
    if (operands.length > (options.export ? 0 : 1))
      throw new UsageError("ui takes one file or folder, or none with --export");
    const file = operands.length > 0 ? await (await import("./ui/given.js")).readGiven(operands[0]) : undefined;
    const pythons = await (await import("../../runtime/discovery.js")).findPythons();
    const { byVersion, describeSite } = await import("./ui/site.js");
    const site = describeSite(pythons);
    if (options.export) {
      exportSite(site, options.export);
      context.warn(`wrote the explorer to ${options.export}; any web server can serve that folder`);
      return 0;
    }

    const native = new Map(
      [...byVersion(pythons, "native")].map(([version, { path }]) => [version, () => context.runtime(path)]),
    );
    const server = (await import("./ui/server.js")).createExplorerServer({ site, native, file });
    await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening").catch(({ code }: NodeJS.ErrnoException) => {
      throw new UsageError(
        `port ${options.port} is ${code === "EADDRINUSE" ? "in use" : "not available"}; pick another with --port`,
      );
    });
    const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
    context.print(address);
    context.warn("the explorer is at that address until you press Ctrl-C");
    if (options.open) {
      const { default: open } = await import("open");
      // It looks for its helpers on the PATH.
      const { withoutRelativePlaces } = await import("../../runtime/environment.js");
      process.env.PATH = withoutRelativePlaces({ PATH: process.env.PATH ?? "" }).PATH ?? "";
      await open(address).catch(() => context.warn("no browser could be started; open the address yourself"));
    }
    await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
    server.close();
    server.closeAllConnections();
    return 0;
  },
});
