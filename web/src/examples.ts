import type { State } from "./state.js";

interface Example {
  readonly title: string;
  readonly state: Partial<State>;
}

export const EXAMPLES: readonly Example[] = [
  {
    title: "A loop with a handler",
    state: {
      source: `def total(prices):
    """Adds up what can be read."""
    result = 0
    for text in prices:
        try:
            result += float(text)
        except ValueError:
            print("skipped", text)
    return round(result, 2)
`,
    },
  },
  {
    title: "A closure",
    state: {
      view: "fields",
      chosen: 2,
      source: `def counter(start=0):
    def step():
        nonlocal start
        start += 1
        return start

    return step
`,
    },
  },
  {
    title: "Comprehensions and generators",
    state: {
      source: `def evens(numbers):
    squares = [n * n for n in numbers]
    yield from (n for n in squares if n % 2 == 0)
`,
    },
  },
  {
    title: "Pattern matching, as a graph",
    state: {
      view: "graph",
      chosen: 1,
      source: `def area(shape):
    match shape:
        case ("square", side):
            return side * side
        case _:
            raise ValueError(shape)
`,
    },
  },
  {
    title: "Is x += 1 the same as x = x + 1?",
    state: { view: "compare", rival: "snippet", source: "x += 1\n", rivalSource: "x = x + 1\n" },
  },
  {
    title: "What the optimiser removes",
    state: {
      view: "compare",
      rival: "optimised",
      source: `def label(name):
    if 1 > 2:
        print("never")
    return name + "!"
`,
    },
  },
  { title: "Assembly to edit", state: { view: "assembly", source: 'print("Hello", 6 * 7)\n' } },
];
