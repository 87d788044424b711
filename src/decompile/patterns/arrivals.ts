import { type Step, successor } from "../steps/step.js";

/** How control comes to the steps that may start a `match`. Few bodies ask, so each answer is gathered on first use. */
export class Arrivals {
  private readonly steps: readonly Step[];
  private targets: Set<Step> | undefined;
  private sources: Map<Step | null, Step[]> | undefined;

  constructor(steps: readonly Step[]) {
    this.steps = steps;
  }

  /** Whether the step takes the value of a `with` or a `for`. */
  isTarget(step: Step): boolean {
    this.targets ??= new Set(this.steps.filter(({ op }) => op === "WITH" || op === "FOR").map(successor));
    return this.targets.has(step);
  }

  /** Sends the end of a subject to `match`. Only the subject leads to `start`, and no earlier `match` changes that. */
  redirect(start: Step, match: Step): void {
    this.sources ??= this.findSources();
    for (const step of this.sources.get(start) ?? []) {
      if (step.next === start) step.next = match;
      if (step.jump === start) step.jump = match;
    }
  }

  private findSources(): Map<Step | null, Step[]> {
    const sources = new Map<Step | null, Step[]>();
    for (const step of this.steps) {
      for (const to of [step.next, step.jump]) if (!sources.get(to)?.push(step)) sources.set(to, [step]);
    }
    return sources;
  }
}
