// The time of each command on a module of ten times the size. A figure is that of the shape that grows the most.
import { openRuntime } from "../../src/runtime/index.js";
import { Engine, writeFiles } from "../growth/measure.js";
import { type Files, SHAPES, TASKS, type Task } from "../growth/shapes.js";
import { type Bench, type Figure, inMilliseconds } from "../harness.js";

const FACTOR = 10;
const MOST_GROWTH = 15;
/** A ratio above the limit is measured again, up to this many times in all: only growth lasts through each round. */
const MOST_ROUNDS = 4;

/** The small module runs ten times in a row, so that both sides pay alike for collecting garbage. */
async function compare(engine: Engine, task: Task, small: Files, large: Files): Promise<[number, number]> {
  let [ofSmall, ofLarge] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  // The first round also warms the code.
  for (let round = 0; round < 2 || (round < MOST_ROUNDS && ofLarge > MOST_GROWTH * ofSmall); round++) {
    ofLarge = Math.min(ofLarge, await engine.seconds(task, large));
    let total = 0;
    for (let copy = 0; copy < FACTOR; copy++) total += await engine.seconds(task, small);
    ofSmall = Math.min(ofSmall, total / FACTOR);
  }
  return [ofSmall, ofLarge];
}

export default async function suite(bench: Bench): Promise<Figure[]> {
  const runtime = await openRuntime(bench.python);
  const engine = new Engine();
  const worst = new Map<Task, Figure>();
  for (const shape of SHAPES) {
    if (!(await runtime.isParseable(shape.source([0])))) continue;
    const small = await writeFiles(shape, shape.size / FACTOR, runtime, bench.scratch());
    const large = await writeFiles(shape, shape.size, runtime, bench.scratch());
    for (const task of TASKS) {
      const [ofSmall, ofLarge] = await compare(engine, task, small, large);
      const value = ofLarge / ofSmall;
      if (value <= (worst.get(task)?.value ?? 0)) continue;
      const detail = `${shape.size} ${shape.name}: ${inMilliseconds(ofLarge)} against ${inMilliseconds(ofSmall)}`;
      worst.set(task, { name: `${task.name}, ten times the size`, value, unit: "x", atMost: MOST_GROWTH, detail });
    }
  }
  engine.process.kill();
  await runtime.close();
  return [...worst.values()];
}
