import { concat } from "../input/bytes.js";

export type StreamName = "stdout" | "stderr";

/** What Python wrote to its standard streams during one request. */
export interface Output {
  /** As UTF-8, with U+FFFD for bytes that are not. */
  readonly stdout: string;
  readonly stderr: string;
  readonly stdoutBytes: Uint8Array;
  readonly stderrBytes: Uint8Array;
  /** A stream went past 64 MiB, and the rest was dropped. */
  readonly isTruncated: boolean;
}

const LIMIT = 64 * 2 ** 20;
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** Gathers output up to a limit, so that a loop that prints for ever cannot use up our memory. */
export class OutputBuffer {
  readonly #chunks: Record<StreamName, Uint8Array[]> = { stdout: [], stderr: [] };
  readonly #sizes: Record<StreamName, number> = { stdout: 0, stderr: 0 };

  add(stream: StreamName, bytes: Uint8Array): void {
    const room = LIMIT - this.#sizes[stream];
    if (room > 0) this.#chunks[stream].push(bytes.subarray(0, room));
    this.#sizes[stream] += bytes.length;
  }

  toOutput(): Output {
    const stdoutBytes = concat(this.#chunks.stdout);
    const stderrBytes = concat(this.#chunks.stderr);
    const isTruncated = Math.max(this.#sizes.stdout, this.#sizes.stderr) > LIMIT;
    return {
      stdout: utf8.decode(stdoutBytes),
      stderr: utf8.decode(stderrBytes),
      stdoutBytes,
      stderrBytes,
      isTruncated,
    };
  }
}
