/** A reflected CRC of 32 or 64 bits, held in two halves. */
export class Crc {
  static readonly #tables = new Map<number, Int32Array>();
  readonly #width: 32 | 64;
  readonly #table: Int32Array;
  #low = -1;
  #high: number;

  constructor(width: 32 | 64) {
    this.#width = width;
    this.#high = width === 64 ? -1 : 0;
    this.#table = Crc.#tables.get(width) ?? makeTable(width === 64 ? 0xc96c5795d7870f42n : 0xedb88320n);
    Crc.#tables.set(width, this.#table);
  }

  add(bytes: Uint8Array): this {
    const table = this.#table;
    let low = this.#low;
    let high = this.#high;
    for (let at = 0; at < bytes.length; at++) {
      const row = 2 * ((low ^ bytes[at]) & 255);
      low = table[row] ^ (low >>> 8) ^ (high << 24);
      high = table[row + 1] ^ (high >>> 8);
    }
    this.#low = low;
    this.#high = high;
    return this;
  }

  /** `stored` starts with the checksum, low byte first. */
  matches(stored: Uint8Array): boolean {
    const halves = [~this.#low, ~this.#high];
    return Array.from({ length: this.#width / 8 }).every(
      (_, at) => stored[at] === ((halves[at >> 2] >>> (8 * (at & 3))) & 255),
    );
  }
}

function makeTable(polynomial: bigint): Int32Array {
  const table = new Int32Array(512);
  for (let byte = 0; byte < 256; byte++) {
    let crc = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = crc & 1n ? polynomial ^ (crc >> 1n) : crc >> 1n;
    table.set([Number(crc & 0xffffffffn), Number(crc >> 32n)], 2 * byte);
  }
  return table;
}

const ADLER_MODULUS = 65521;

/** zlib's checksum of some data, given that of the data before it. */
export function adler32(bytes: Uint8Array, earlier = 1): number {
  let [low, high] = [earlier & 0xffff, earlier >>> 16];
  for (let at = 0; at < bytes.length; at++) {
    low = (low + bytes[at]) % ADLER_MODULUS;
    high = (high + low) % ADLER_MODULUS;
  }
  return high * 0x10000 + low;
}
