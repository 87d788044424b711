// Orders and cycles of any graph, with no recursion.

/** What can be reached from the entry, each before its successors except round a loop. Earlier successors come first. */
export function topologicalOrder<Node>(entry: Node, successorsOf: (node: Node) => readonly Node[]): Node[] {
  const finished: Node[] = [];
  const seen = new Set([entry]);
  const path: [node: Node, left: Node[]][] = [[entry, [...successorsOf(entry)]]];
  while (path.length > 0) {
    const [node, left] = path[path.length - 1];
    const next = left.pop();
    if (next === undefined) {
      finished.push(node);
      path.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      path.push([next, [...successorsOf(next)]]);
    }
  }
  return finished.reverse();
}

/** For each node, the sources of its edges, once for each edge. */
export function predecessors<Node>(
  nodes: readonly Node[],
  successorsOf: (node: Node) => readonly Node[],
): Map<Node, Node[]> {
  const sources = new Map(nodes.map((node): [Node, Node[]] => [node, []]));
  for (const node of nodes) for (const next of successorsOf(node)) sources.get(next)?.push(node);
  return sources;
}

/** The largest sets in which every node leads to every other, and to itself. The nodes are in reverse postorder. */
export function cycles<Node>(nodes: readonly Node[], sources: ReadonlyMap<Node, readonly Node[]>): Set<Node>[] {
  const found: Set<Node>[] = [];
  const taken = new Set<Node>();
  for (const first of nodes) {
    if (taken.has(first)) continue;
    const members = new Set([first]);
    taken.add(first);
    for (const member of members)
      for (const source of sources.get(member) ?? []) if (!taken.has(source)) members.add(source) && taken.add(source);
    if (members.size > 1 || sources.get(first)?.includes(first)) found.push(members);
  }
  return found;
}
