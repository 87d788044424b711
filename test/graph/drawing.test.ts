import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ControlFlowGraph, graphToDot, graphToMermaid, graphToText } from "../../src/graph/index.js";
import { graphToSvg, layoutGraph, type PlacedBlock, type Point } from "../../src/graph/layout/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { codeMentioning, tangledCode } from "./support.js";

const HOSTILE = [
  '"]; x [URL="y"] \\',
  '</text><script>a</script>&amp;"',
  "\x1b[2J\n\r\0\u202e\ud800\uffff",
  '"] click g0_B0 call f() %%{init:{}}%% `**a**` fa:fa-x $$x$$ #quot;',
];
const ALL = { depths: true, liveness: true, dominators: true };

describe.each(HOSTILE)("the name and constant %j", (text) => {
  const graph = ControlFlowGraph.from(codeMentioning(text));
  const plain = ControlFlowGraph.from(codeMentioning("plain"));

  test.each([graphToText, graphToDot, graphToMermaid, graphToSvg])("add no line or control character", (draw) => {
    expect(draw(graph, ALL).split("\n").length).toBe(draw(plain, ALL).split("\n").length);
    expect(draw(graph, ALL).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/u);
  });

  test("stay inside DOT's strings", () => {
    const outside = (each: ControlFlowGraph) => graphToDot(each, ALL).replace(/"(?:[^"\\]|\\.)*"/g, '""');
    expect(outside(graph)).toBe(outside(plain));
    expect(graphToDot(graph, ALL)).not.toMatch(/&(?!amp;)/);
  });

  test("stay inside Mermaid's labels, with no markup", () => {
    const outside = (each: ControlFlowGraph) => graphToMermaid(each, ALL).replace(/"[^"]*"/g, '""');
    expect(outside(graph)).toBe(outside(plain));
    const labels = graphToMermaid(graph, ALL).match(/(?<=\[")[^"]*/g) as string[];
    expect(labels.join("").replace(/<br\/>|#\d+;/g, "")).not.toMatch(/[<>&`*%$:#\\]/);
  });

  test("stay text in SVG, as Python's XML parser sees it", async () => {
    const runtime = await runtimeFor(availableVersions.find((version) => version !== "2.7") as string);
    const parse =
      "[(e.tag, sorted(e.attrib)) for e in __import__('xml.etree.ElementTree', fromlist='x').XML(svg).iter()]";
    const elements = (each: ControlFlowGraph) => runtime.eval(parse, { globals: { svg: graphToSvg(each, ALL) } });
    expect(await elements(graph)).toEqual(await elements(plain));
  });
});

test("a long constant is cut short", () => {
  const lines = graphToText(ControlFlowGraph.from(codeMentioning("x".repeat(10_000)))).split("\n");
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(100);
});

test.each(["layers", "column"] as const)("in %s, everything fits, and no edge crosses a block", (style) => {
  const isInside = ({ x, y }: Point, box: PlacedBlock, inset: number) =>
    x > box.x + inset && x < box.x + box.width - inset && y > box.y + inset && y < box.y + box.height - inset;
  const along = (points: readonly Point[]) =>
    points.slice(1).flatMap((end, at) =>
      [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => ({
        x: points[at].x + share * (end.x - points[at].x),
        y: points[at].y + share * (end.y - points[at].y),
      })),
    );
  fc.assert(
    fc.property(tangledCode, (code) => {
      const graph = ControlFlowGraph.from(code);
      const { blocks, edges, width, height } = layoutGraph(graph, { style });
      expect(edges.length).toBe(graph.edges.length);
      const points = edges.flatMap(({ points }) => along(points));
      const corners = blocks.map((box) => ({ x: box.x + box.width, y: box.y + box.height }));
      expect([...points, ...blocks, ...corners].every(({ x, y }) => x > 0 && y > 0 && x < width && y < height)).toBe(
        true,
      );
      expect([...points, ...corners].filter((point) => blocks.some((box) => isInside(point, box, 1)))).toEqual([]);
      for (const { edge, points } of edges) {
        expect(isInside(points[0], blocks[edge.from.index], -1)).toBe(true);
        expect(isInside(points[points.length - 1], blocks[edge.to.index], -1)).toBe(true);
      }
    }),
    { numRuns: 25 },
  );
});
