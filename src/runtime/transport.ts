import type { Ending } from "./errors.js";
import type { StreamName } from "./output.js";

export type Signal = "SIGINT" | "SIGTERM" | "SIGHUP";

/** What a transport tells its runtime. */
export interface TransportEvents {
  /** First the agent's greeting, then one reply for each request, each after the output that came before it. */
  reply(bytes: Uint8Array): void;
  output(stream: StreamName, bytes: Uint8Array): void;
  /** The interpreter is gone. */
  end(ending: Ending): void;
}

/** Carries bytes to and from the agent (`python/pyckit_agent`) in one interpreter. */
export interface Transport {
  send(request: Uint8Array): void;
  /** Ends the interpreter at once, whatever it is doing. */
  kill(): Promise<void>;
  /** Whether a reply is awaited. Only then may the transport keep its host alive. */
  setBusy?(isBusy: boolean): void;
  /** Passes a signal to the running code. `SIGINT` raises `KeyboardInterrupt` there. */
  signal?(name: Signal): void;
}

/** Starts an interpreter. `optimize` is its `-O` level, which is above 0 only for compiling on 2.7. */
export type Launcher = (events: TransportEvents, optimize: number) => Transport;
