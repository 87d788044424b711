import { expect, test } from "vitest";
import { Fuzzer } from "../../scripts/fuzz/fuzz.js";

test("damaged inputs give a result or a typed error", () => {
  const failures = [];
  const fuzzer = new Fuzzer(1, ({ index, stage, error }) =>
    failures.push(`case ${index}, ${stage}: ${error.stack ?? error}`),
  );
  fuzzer.run(0, 2000);
  expect(failures).toEqual([]);
  for (const { accepted } of Object.values(fuzzer.formats)) expect(accepted).toBeGreaterThan(0);
  expect(fuzzer.formats.pyc.refused).toBeGreaterThan(0);
});
