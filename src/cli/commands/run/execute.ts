import { constants } from "node:os";
import { InterpreterCrashError, InterpreterTimeoutError, type Runtime, type Signal } from "../../../runtime/index.js";
import { sharesTerminal } from "../../../runtime/launch-options.js";
import { live } from "../../../runtime/wire.js";
import type { Input, InputSpec, Invocation } from "../../command.js";
import { UsageError } from "../../errors.js";
import { warn } from "../../terminal.js";
import type { RunOptions } from "./options.js";
import { passesVerifier, RunContext, readProgram, runtimeFor } from "./prepare.js";

/** As the `timeout` command gives. */
const TIMED_OUT = 124;
/** Milliseconds between the interrupt that a timeout sends and the kill. */
const GRACE = 2000;
/** Signals whose meaning a shell does not spell out either. */
const QUIET_SIGNALS = ["SIGINT", "SIGPIPE"];

function forwardSignals(runtime: Runtime): void {
  const getsCtrlC = runtime.kind === "native" && sharesTerminal({ stdio: "inherit" });
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] satisfies Signal[]) {
    process.on(name, () => {
      if (name !== "SIGINT" || !getsCtrlC) runtime.link.session.signal(name);
    });
  }
  // A closed pipe is the program's to notice.
  if (runtime.kind === "pyodide") for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
}

function statusOf({ status, signal, message }: InterpreterCrashError): number {
  if (status !== undefined) return status;
  if (!QUIET_SIGNALS.includes(signal ?? "")) warn(message);
  return signal ? 128 + constants.signals[signal as NodeJS.Signals] : 1;
}

/** The program is over when its interpreter has ended, which also runs its exit handlers and waits for its threads. */
async function runToEnd(
  runtime: Runtime,
  spec: InputSpec,
  input: Input | undefined,
  { options, operands }: Invocation<RunOptions>,
): Promise<number> {
  const { link } = runtime;
  const isNative = options.tb === "native";
  const program = {
    code: live(spec.kind === "module" || !input ? null : input.module),
    module: spec.kind === "module" ? spec.name : null,
    path: spec.kind === "path" ? spec.name : null,
    isSource: input?.kind === "source",
    snippet: spec.kind === "snippet" && isNative ? input?.source : null,
    arguments: [{ snippet: "-c", stdin: "-", module: "-m", path: spec.name, bytes: spec.name }[spec.kind], ...operands],
    describes: !isNative || options.dis === true,
    overridesHook: options.tb !== undefined && !isNative,
  };
  const timeout = options.timeout ? options.timeout * 1000 + GRACE : 0;
  let status = 1;
  try {
    const reply = await link.send("program.run", [program], { timeout });
    const exception = link.exceptionIn(reply);
    if (exception.errisinstance("KeyboardInterrupt")) status = 128 + constants.signals.SIGINT;
    await (await import("./report.js")).report(exception, input, runtime, options);
    if (reply.connection.isAlive) await link.send("program.leave", [status], { timeout: timeout && GRACE });
  } catch (error) {
    if (error instanceof InterpreterCrashError) return statusOf(error);
    if (!(error instanceof InterpreterTimeoutError)) throw error;
  }
  return status;
}

export async function execute(invocation: Invocation<RunOptions>): Promise<number> {
  const [spec] = invocation.inputs;
  const inherited = Math.min(Number(process.env.PYTHONOPTIMIZE) || 0, 2) as RunOptions["optimize"];
  const options = { ...invocation.options, optimize: invocation.options.optimize || inherited };
  if (!spec) throw new UsageError("name what to run: a file, -c SOURCE, -m MODULE, or - for standard input");
  if (options.function !== undefined) throw new UsageError("run takes a whole program; leave out --function");
  const context = new RunContext(options.optimize);
  let timer: NodeJS.Timeout | undefined;
  let isLate = false;
  try {
    const input = await readProgram(spec, options, context);
    if (input && options.verify !== false && !(await passesVerifier(input))) return 1;
    const runtime = await runtimeFor(input, options, context);
    forwardSignals(runtime);
    if (options.timeout) {
      // An interrupt comes first, so that the traceback shows where the program was.
      timer = setTimeout(() => {
        isLate = true;
        runtime.interrupt();
      }, options.timeout * 1000);
    }
    const status = await runToEnd(runtime, spec, input, invocation);
    if (isLate) warn(`${spec.name}: stopped after ${options.timeout} s`);
    return isLate ? TIMED_OUT : status;
  } finally {
    clearTimeout(timer);
    await context.close();
  }
}
