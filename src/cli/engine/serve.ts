// The engine of the Python package. It answers each line of JSON on standard input with one on standard output, and
// ends with its input. Both sides ship in one wheel, so the messages are no public interface.
import { createInterface } from "node:readline";
import { PyckitError } from "../../errors.js";
import { InterpreterError, PythonNotFoundError, PythonSyntaxError } from "../../runtime/errors.js";
import { Context } from "../context.js";
import { describeError, FileError, UsageError } from "../errors.js";
import { forDisplay } from "../job.js";
import { stderr, stdout } from "../terminal.js";
import { type CommandRequest, runCommand } from "./commands.js";
import { toHtml } from "./html.js";
import { recoverSource, type SourceRequest } from "./source.js";

type Request = CommandRequest | SourceRequest | { readonly kind: "highlight"; readonly source: string };

const PARENT_CHECK_INTERVAL = 1000;
const plain = new Context(false);
const colored = new Context(true);

/** The Python package picks the class of its exception by `kind`. */
function describeFailure(error: unknown): object {
  const message = describeError(error);
  if (error instanceof FileError) return { kind: "file", message, code: error.code };
  if (error instanceof UsageError) return { kind: "usage", message };
  if (error instanceof PythonNotFoundError) return { kind: "python", message };
  if (error instanceof PythonSyntaxError) {
    const { reason, filename, line, column } = error;
    return { kind: "syntax", message: reason, filename, line, column };
  }
  return { kind: error instanceof PyckitError && !(error instanceof InterpreterError) ? "input" : "engine", message };
}

async function answer(request: Request): Promise<object> {
  switch (request.kind) {
    case "command":
      return runCommand(request, request.view === "html" ? colored : plain);
    case "source":
      return recoverSource(request, plain);
    case "highlight":
      return { html: toHtml(await forDisplay(request.source, ".py", colored)) };
  }
}

export async function serve(): Promise<number> {
  // What is returned to a program does not depend on its terminal.
  delete process.env.COLUMNS;
  stdout.sink = stderr.sink = () => {};
  const requests = createInterface({ input: process.stdin, crlfDelay: Number.POSITIVE_INFINITY });
  // Nobody waits for a request that is still running. The runtimes end their interpreters on exit.
  requests.on("close", () => process.exit(0));
  // A process that was forked from C code can keep the input open after the parent has gone.
  const parent = process.ppid;
  setInterval(() => process.ppid === parent || process.exit(0), PARENT_CHECK_INTERVAL);
  for await (const line of requests) {
    const reply = await answer(JSON.parse(line)).catch((error) => ({ failure: describeFailure(error) }));
    // A batch leaves its handlers behind, since the command would end with it.
    for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"]) process.removeAllListeners(signal);
    stdout.writeDirectly(`${JSON.stringify(reply)}\n`);
  }
  return 0;
}
