/** Seeded choices, for generators of programs. */
export class Random {
  #state: number;
  #names = 0;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1) | 1;
  }

  /** Xorshift. */
  random(): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) / 2 ** 32;
  }

  below = (limit: number): number => Math.floor(this.random() * limit);
  chance = (share: number): boolean => this.random() < share;
  pick = <T>(choices: readonly T[]): T => choices[this.below(choices.length)];
  fresh = (prefix: string): string => `${prefix}${this.#names++}`;
  some = <T>(least: number, most: number, make: () => T): T[] =>
    Array.from({ length: least + this.below(most - least + 1) }, make);

  weighted<T>(choices: [weight: number, make: () => T][]): T {
    let left = this.random() * choices.reduce((sum, [weight]) => sum + weight, 0);
    for (const [weight, make] of choices) {
      left -= weight;
      if (left < 0) return make();
    }
    return choices[0][1]();
  }
}
