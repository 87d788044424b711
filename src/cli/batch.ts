// Shares the entries of a plan between the main thread and workers, and reports their outcomes in order.
import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { PyckitError } from "../errors.js";
import { now } from "./clock.js";
import type { Entry } from "./entry.js";
import { removeQuietly, scratchPath } from "./files.js";
import { failure, type Job, type Outcome, type Settings, WORKER_FLAG } from "./job.js";

/**
 * A worker is started for each so many milliseconds of work that are left: less would not repay its warming up.
 * With two cores that takes longer, since V8's compiler threads are using the second.
 */
const WORK_PER_WORKER = availableParallelism() > 2 ? 400 : 2500;
/** For the same reason the pace is uneven there, and a short measurement would start a worker for nothing. */
const MEASURING_TIME = availableParallelism() > 2 ? 200 : 600;
/** Bytes that the quickest command handles in a millisecond: the estimate until there is a measurement, if the command has none. */
const FASTEST_RATE = 20_000;
const COLD_FACTOR = 3;
const MAX_DEFAULT_THREADS = 8;
/** Jobs sent ahead to a worker, so that it has work while the main thread is busy with a job of its own. */
const QUEUE_LENGTH = 8;
/** How far work may run ahead of the oldest unfinished entry, which bounds the outcomes that wait in memory. */
const WINDOW = 256;
/** Jobs that one thread has begun. While one waits for an interpreter, the thread goes on with the next. */
const OPEN_JOBS = 3;
const GRACE_TIME = 1000;
/** Half of V8's default space for new objects, which each worker would otherwise add to the process. */
const WORKER_LIMITS = { maxYoungGenerationSizeMb: 24 };

interface Helper {
  readonly worker: Worker;
  /** The entries that it was sent and has not answered. It works on the first. */
  readonly queue: number[];
  readonly exited: Promise<unknown>;
  isReady: boolean;
}

export interface BatchHooks {
  runHere(job: Job): Promise<Outcome>;
  report(outcome: Outcome, index: number): void;
}

export class Batch {
  readonly #entries: readonly Entry[];
  readonly #settings: Settings;
  readonly #hooks: BatchHooks;
  readonly #helpers = new Set<Helper>();
  readonly #finished = new Map<number, Outcome>();
  /** Entries that a dead worker never began. */
  readonly #returned: number[] = [];
  /** The bytes that were finished at the last measurement, and the rate just before it. */
  #pace: { time: number; size: number; rate: number };
  readonly #totalSize: number;
  #finishedSize = 0;
  #next = 0;
  #reported = 0;
  #openJobs = 0;
  #maxHelpers: number;
  #isStopped = false;
  #wake = (): void => {};

  constructor(entries: readonly Entry[], settings: Settings, hooks: BatchHooks, rate = FASTEST_RATE) {
    this.#pace = { time: now(), size: 0, rate };
    this.#entries = entries;
    this.#settings = settings;
    this.#hooks = hooks;
    this.#totalSize = entries.reduce((sum, entry) => sum + entry.size, 0);
    const threads = settings.common.jobs ?? Math.min(availableParallelism(), MAX_DEFAULT_THREADS);
    this.#maxHelpers = Math.min(threads, entries.length) - 1;
  }

  /** Takes no more entries. */
  stop(): void {
    this.#isStopped = true;
    this.#wake();
  }

  async run(): Promise<void> {
    try {
      while (this.#reported < this.#entries.length && !this.#isStopped) {
        const woken = new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
        this.#hire();
        const index = this.#openJobs < OPEN_JOBS ? this.#take() : undefined;
        this.#feed();
        if (index === undefined) await woken;
        else this.#workHere(index);
        // Lets in the workers' messages, and signals.
        await nextTurn();
        this.#flush();
      }
    } finally {
      await Promise.all([...this.#helpers].map((helper) => this.#dismiss(helper)));
    }
    for (const [index, outcome] of [...this.#finished].sort(([a], [b]) => a - b)) this.#hooks.report(outcome, index);
  }

  #workHere(index: number): void {
    const job = this.#jobAt(index);
    if (!job) return;
    this.#openJobs++;
    void this.#hooks.runHere(job).then((outcome) => {
      this.#openJobs--;
      if (!this.#isStopped || outcome.status !== "failed") this.#finish(index, outcome);
      this.#wake();
    });
  }

  #take(): number | undefined {
    if (this.#returned.length > 0) return this.#returned.shift();
    return this.#next < Math.min(this.#entries.length, this.#reported + WINDOW) ? this.#next++ : undefined;
  }

  #jobAt(index: number): Job | undefined {
    const { name, open, target } = this.#entries[index];
    try {
      return { spec: open(), target };
    } catch (error) {
      this.#finish(index, failure(name, error, this.#settings));
      return undefined;
    }
  }

  #finish(index: number, outcome: Outcome): void {
    this.#finished.set(index, outcome);
    this.#finishedSize += this.#entries[index].size;
    if (outcome.stopsBatch) this.stop();
  }

  #flush(): void {
    for (let outcome = this.#finished.get(this.#reported); outcome; outcome = this.#finished.get(this.#reported)) {
      this.#finished.delete(this.#reported);
      this.#hooks.report(outcome, this.#reported++);
    }
  }

  #hire(): void {
    const { time, size } = this.#pace;
    const elapsed = now() - time;
    if (elapsed > MEASURING_TIME && this.#finishedSize > size) {
      // The first stretch runs on cold code, several times slower than the rest will.
      const rate = ((size === 0 ? COLD_FACTOR : 1) * (this.#finishedSize - size)) / elapsed;
      this.#pace = { time: time + elapsed, size: this.#finishedSize, rate };
    }
    const worthwhile = Math.floor((this.#totalSize - this.#finishedSize) / this.#pace.rate / WORK_PER_WORKER);
    const wanted = Math.min(
      this.#settings.common.jobs ?? worthwhile,
      this.#maxHelpers,
      this.#entries.length - this.#next - 1,
    );
    while (this.#helpers.size < wanted) this.#helpers.add(this.#startHelper());
  }

  #feed(): void {
    // Towards the end the queues shrink, so that no thread is left with much while the others idle.
    const share = Math.ceil((this.#entries.length - this.#next) / (this.#helpers.size + 1));
    for (const { worker, queue, isReady } of this.#helpers) {
      while (isReady && !this.#isStopped && queue.length < Math.min(QUEUE_LENGTH, share)) {
        const index = this.#take();
        if (index === undefined) return;
        const job = this.#jobAt(index);
        if (!job) continue;
        queue.push(index);
        worker.postMessage(job);
      }
    }
  }

  #startHelper(): Helper {
    // Loaded late, since it brings in Node's streams, and most batches end before they need it.
    const threads: typeof import("node:worker_threads") = require("node:worker_threads");
    const worker = new threads.Worker(new URL("main.js", import.meta.url), {
      argv: [WORKER_FLAG],
      workerData: this.#settings,
      resourceLimits: WORKER_LIMITS,
    });
    const { threadId } = worker;
    const exited = new Promise((resolve) => worker.once("exit", resolve));
    const helper: Helper = { worker, queue: [], exited, isReady: false };
    let cause = "it exited";
    worker.on("message", (message: Outcome | "ready") => {
      if (message === "ready") helper.isReady = true;
      else this.#finish(helper.queue.shift() as number, message);
      this.#wake();
    });
    worker.on("error", (error) => {
      cause = error.message;
    });
    worker.on("exit", () => {
      this.#helpers.delete(helper);
      // One that cannot even start is not replaced.
      if (!helper.isReady) this.#maxHelpers--;
      const [index, ...unbegun] = helper.queue;
      if (index !== undefined) {
        const { name, target } = this.#entries[index];
        if (target !== undefined) removeQuietly(scratchPath(target, threadId));
        const error = new PyckitError(`its worker thread died (${cause}); try this file on its own`);
        if (!this.#isStopped) this.#finish(index, failure(name, error, this.#settings));
        this.#returned.push(...unbegun);
      }
      this.#wake();
    });
    return helper;
  }

  /** A worker gets a moment to close its interpreters, and is then cut off. */
  async #dismiss({ worker, exited, isReady }: Helper): Promise<void> {
    worker.postMessage(null);
    const timer = setTimeout(() => worker.terminate(), isReady ? GRACE_TIME : 0);
    await exited;
    clearTimeout(timer);
  }
}
