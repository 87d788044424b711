// Wrappers that between them use most of what the evaluator knows, for the mutator to damage.
import { zlibSync } from "fflate";
import { type CodeObject, repr, writeMarshal } from "../../src/marshal/index.js";
import { getVersion } from "../../src/versions/index.js";
import type { Random } from "./mutate.js";

const literal = (data: Uint8Array): string => repr(data, getVersion("3.12"));

export function randomWrapper(sample: CodeObject, random: Random): string {
  const dump = writeMarshal(sample, sample.version);
  const packed = Buffer.from(zlibSync(dump)).toString("base64");
  return random.pick([
    `import marshal, zlib\nfrom base64 import b64decode as d\nexec(marshal.loads(zlib.decompress(d('${packed}'))))\n`,
    `_ = lambda s, k=2: __import__('zlib').decompress(s.decode('base64')[::1])\nexec _('${packed}') in globals()\n`,
    `def f(data, key):\n    out = bytearray()\n    for i, b in enumerate(data):\n        out.append(b ^ key[i % 1])\n    return bytes(out)\ntry:\n    eval(__import__('marshal').loads(f(${literal(dump.subarray(0, 200))}, b'\\0')))\nexcept Exception as e:\n    print(e)\n`,
    "a, b = 'tnirp'[::-1], [40, 49, 41]\nif __name__ == '__main__':\n    exec(f'{a}' + ''.join(map(chr, b)) + '%c' % 10 * 2)\n",
    "import codecs\nclass A:\n    def go(self): exec(codecs.decode('cevag(1)', 'rot13').replace('1', str(int('11', 2))))\nd = {k: v for k, v in zip('ab', range(2))}\nwhile d['a'] < 3: d['a'] += 1\nexec((0x31).to_bytes(1, 'big').translate(bytes.maketrans(b'1', b'2')).strip())\n",
  ]);
}
