// Hosts the runtime's agent on Pyodide. The first message names the package's folder; the rest are requests.
import type { PyodideAPI } from "pyodide";

const AGENT_HOME = "/lib/pyckit";
const AGENT_FILES = import.meta.glob<string>("../../../python/pyckit_agent/*.py", {
  query: "?raw",
  import: "default",
  eager: true,
});

type PythonBytes = { toJs(): Uint8Array; destroy(): void };
type Agent = { start(): PythonBytes; handle_buffer(request: Uint8Array): PythonBytes };

async function loadAgent(indexURL: string): Promise<Agent> {
  const { loadPyodide } = await import(/* @vite-ignore */ `${indexURL}pyodide.mjs`);
  const pyodide: PyodideAPI = await loadPyodide({ indexURL, stdout: () => {}, stderr: () => {} });
  pyodide.FS.mkdirTree(`${AGENT_HOME}/pyckit_agent`);
  for (const [path, text] of Object.entries(AGENT_FILES)) {
    pyodide.FS.writeFile(`${AGENT_HOME}/pyckit_agent/${path.split("/").at(-1)}`, text);
  }
  pyodide.pyimport("sys").path.insert(0, AGENT_HOME);
  return pyodide.pyimport("pyckit_agent");
}

let agent: Agent | undefined;

self.addEventListener("message", async ({ data }: MessageEvent<string | Uint8Array>) => {
  try {
    agent ??= await loadAgent(data as string);
    const reply = typeof data === "string" ? agent.start() : agent.handle_buffer(data);
    self.postMessage(reply.toJs());
    reply.destroy();
  } catch (error) {
    self.postMessage(String(error));
  }
});
