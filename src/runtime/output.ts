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

function joined(chunks: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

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
    const stdoutBytes = joined(this.#chunks.stdout);
    const stderrBytes = joined(this.#chunks.stderr);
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
