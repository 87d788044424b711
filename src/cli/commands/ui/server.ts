import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { extname } from "node:path";
import { z } from "zod";
import { PythonSyntaxError, type Runtime } from "../../../runtime/index.js";
import { describeError } from "../../errors.js";
import type { Site } from "./site.js";

export interface Served {
  readonly site: Site;
  /** Opens the native interpreter of each version. */
  readonly native: ReadonlyMap<string, () => Promise<Runtime>>;
  readonly file: { readonly name: string; readonly bytes: Uint8Array } | undefined;
}

type Answer = readonly [status: number, type: string, body: Uint8Array | string, headers?: Record<string, string>];

const MAX_REQUEST = 16 * 2 ** 20;
const BINARY = "application/octet-stream";
const JSON_TYPE = "application/json";
const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".json": JSON_TYPE,
  ".wasm": "application/wasm",
};

const CompileRequest = z.object({
  source: z.string(),
  python: z.string(),
  filename: z.string().max(200),
  mode: z.enum(["exec", "eval", "single"]),
  optimize: z.literal([0, 1, 2]),
});

const refusal = (status: number, message: string): Answer => [status, JSON_TYPE, JSON.stringify({ message })];

/** Another name for this address would be DNS rebinding. */
function isOwnHost({ headers, socket }: IncomingMessage): boolean {
  const port = socket.localPort === 80 ? "" : `:${socket.localPort}`;
  return headers.host === `127.0.0.1${port}` || headers.host === `localhost${port}`;
}

function isOwnOrigin({ headers }: IncomingMessage): boolean {
  const site = headers["sec-fetch-site"] ?? "same-origin";
  return (
    (headers.origin ?? `http://${headers.host}`) === `http://${headers.host}` &&
    (site === "same-origin" || site === "none")
  );
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  try {
    return JSON.parse(Buffer.concat(await request.toArray()).toString());
  } catch {
    return undefined;
  }
}

/** Compiles, and runs nothing. */
async function compile(request: IncomingMessage, { native }: Served): Promise<Answer> {
  // No other site can send this type without asking first, and we never agree.
  if (request.method !== "POST" || request.headers["content-type"] !== JSON_TYPE) return refusal(415, "POST JSON here");
  if (!(Number(request.headers["content-length"]) <= MAX_REQUEST)) return refusal(413, "the source is too large");
  const { data } = CompileRequest.safeParse(await readJson(request));
  const open = data && native.get(data.python);
  if (!open) return refusal(400, "the request is malformed, or names no interpreter that is on offer");
  try {
    const { source, filename, mode, optimize } = data;
    const runtime = await open();
    const bytes = await runtime.compileToMarshal(source, { filename, mode, optimize });
    return [200, BINARY, bytes, { "x-python-release": runtime.release }];
  } catch (error) {
    if (!(error instanceof PythonSyntaxError)) throw error;
    const { name, message, typeName, reason, line, column } = error;
    return [422, JSON_TYPE, JSON.stringify({ name, message, typeName, reason, line, column })];
  }
}

async function answer(request: IncomingMessage, served: Served): Promise<Answer> {
  const { site, native, file } = served;
  const address = (request.url ?? "").replace(/^\/|\?.*/gs, "") || "index.html";
  if (!isOwnHost(request)) return refusal(403, "this server answers only to 127.0.0.1 and localhost");
  // Addresses are looked up, never joined to a path.
  const path = site.files.get(address);
  if (path) return [200, TYPES[extname(path)] ?? BINARY, await readFile(path)];
  if (!isOwnOrigin(request)) return refusal(403, "this route answers only to the explorer's own page");
  if (address === "config.json") {
    const { embedded, preferred } = site;
    return [200, JSON_TYPE, JSON.stringify({ embedded, preferred, native: [...native.keys()], file: file?.name })];
  }
  if (address === "api/compile") return compile(request, served);
  return address === "api/file" && file ? [200, BINARY, file.bytes] : refusal(404, "not found");
}

export function createExplorerServer(served: Served): Server {
  return createServer(async (request: IncomingMessage, response: ServerResponse) => {
    const [status, type, body, headers] = await answer(request, served).catch((error: unknown) =>
      refusal(500, describeError(error)),
    );
    response.writeHead(status, {
      ...headers,
      "content-type": type,
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
      "cross-origin-resource-policy": "same-origin",
    });
    response.end(body);
  });
}
