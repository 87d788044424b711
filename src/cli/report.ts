import { counted } from "../words.js";
import { now } from "./clock.js";
import type { FileCommand, Status } from "./command.js";
import type { Outcome, Settings } from "./job.js";
import { stderr, stdout, warn } from "./terminal.js";

const REDRAW_INTERVAL = 100;
const BAR_WIDTH = 30;
const CLEAR_LINE = "\r\x1b[K";

/** Prints outcomes as they come, under a progress bar on a terminal, and sums them up. */
export class Report {
  readonly #total: number;
  readonly #showsProgress: boolean;
  readonly #tallies: Record<string, number> = {};
  readonly #startTime = now();
  #drawTime = this.#startTime;
  #isBarShown = false;
  #handled = 0;
  #failed = 0;
  #found = 0;

  constructor(total: number, { isBatch, common }: Settings) {
    this.#total = total;
    const ownsLine = stderr.isTerminal && !stderr.sink && process.env.TERM !== "dumb";
    this.#showsProgress = isBatch && !common.quiet && ownsLine;
  }

  get status(): Status {
    return this.#failed + this.#found > 0 ? 1 : 0;
  }

  get isComplete(): boolean {
    return this.#handled === this.#total;
  }

  add(outcome: Outcome): void {
    this.#handled++;
    if (outcome.status === "failed") this.#failed++;
    else this.#found += outcome.status;
    for (const [name, count] of Object.entries(outcome.tallies ?? {})) {
      this.#tallies[name] = (this.#tallies[name] ?? 0) + count;
    }
    if (outcome.messages.length > 0 || (outcome.stdout.length > 0 && stdout.isTerminal)) this.clearBar();
    for (const message of outcome.messages) warn(message);
    stdout.write(outcome.stdout);
    if (this.#showsProgress && now() - this.#drawTime >= REDRAW_INTERVAL) this.#drawBar();
  }

  clearBar(): void {
    if (this.#isBarShown) stderr.write(CLEAR_LINE);
    this.#isBarShown = false;
  }

  /** Such as `500 files in 1.2 s: 498 done, 2 failed; 490 verified, 8 partial`. */
  summary(command: FileCommand): string {
    const list = (counts: Readonly<Record<string, number>>): string =>
      Object.entries(counts)
        .filter(([, count]) => count > 0)
        .map(([name, count]) => `${count} ${name}`)
        .join(", ");
    const failed = this.#failed;
    const files = list({ done: this.#handled - failed, failed, "not done": this.#total - this.#handled });
    const tallies = this.#handled > failed ? (command.summarize ?? list)(this.#tallies) : "";
    const seconds = ((now() - this.#startTime) / 1000).toFixed(1);
    return `${counted(this.#total, "file")} in ${seconds} s: ${files}${tallies && `; ${tallies}`}`;
  }

  #drawBar(): void {
    const filled = Math.round((BAR_WIDTH * this.#handled) / this.#total);
    const failed = this.#failed > 0 ? `, ${this.#failed} failed` : "";
    const line = `[${"#".repeat(filled).padEnd(BAR_WIDTH, "-")}] ${this.#handled}/${this.#total}${failed}`;
    stderr.write(CLEAR_LINE + line.slice(0, stderr.columns - 1));
    this.#isBarShown = true;
    this.#drawTime = now();
  }
}
