// Bytes written as text, read as Python's base64 and binascii read them. Each gives `undefined` for malformed text.

const UPPER = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const DIGITS = "0123456789";
const BASE64 = `${UPPER}${UPPER.toLowerCase()}${DIGITS}`;
const BASE85 = `${DIGITS}${UPPER}${UPPER.toLowerCase()}!#$%&()*+-;<=>?@^_\`{|}~`;
const Z85 = `${DIGITS}${UPPER.toLowerCase()}${UPPER}.-:+=^!/*?&<>()[]{}@%$#`;
const ASCII85 = String.fromCharCode(...Array.from({ length: 85 }, (_, at) => 33 + at));

function digitsOf(alphabet: string): Int8Array {
  const digits = new Int8Array(128).fill(-1);
  for (let at = 0; at < alphabet.length; at++) digits[alphabet.charCodeAt(at)] = at;
  return digits;
}

/** For an alphabet whose size is a power of two. */
function unpackBits(text: string, alphabet: string): Uint8Array | undefined {
  const [digits, width] = [digitsOf(alphabet), Math.log2(alphabet.length)];
  if ((text.length * width) % 8 >= width) return undefined;
  const bytes = new Uint8Array(Math.floor((text.length * width) / 8));
  for (let at = 0, size = 0, bits = 0, count = 0; at < text.length; at++) {
    const digit = digits[text.charCodeAt(at)] ?? -1;
    if (digit < 0) return undefined;
    bits = (bits << width) | digit;
    count += width;
    if (count < 8) continue;
    count -= 8;
    bytes[size++] = bits >> count;
  }
  return bytes;
}

/** Other characters are passed over. Data after the padding is refused, as releases of Python differ on it. */
export function decodeBase64(text: string, lastTwo = "+/"): Uint8Array | undefined {
  const standard = lastTwo === "+/" ? text : text.replaceAll(lastTwo[0], "+").replaceAll(lastTwo[1], "/");
  const digits = standard.replace(/[^A-Za-z0-9+/=]+/g, "");
  let end = digits.length;
  while (digits[end - 1] === "=") end--;
  return unpackBits(digits.slice(0, end), `${BASE64}+/`);
}

export function decodeBase32(text: string, isHex = false): Uint8Array | undefined {
  return unpackBits(text.replace(/={1,6}$/, "").toUpperCase(), isHex ? DIGITS + UPPER.slice(0, 22) : `${UPPER}234567`);
}

export const decodeHex = (text: string): Uint8Array | undefined => unpackBits(text.toUpperCase(), `${DIGITS}ABCDEF`);

export function decodeBase85(text: string, alphabet: "b85" | "a85" | "z85"): Uint8Array | undefined {
  const digits = digitsOf({ b85: BASE85, a85: ASCII85, z85: Z85 }[alphabet]);
  const plain = alphabet === "a85" ? text.replace(/^<~(?=.*~>$)|~>$|\s+/gs, "").replaceAll("z", "!!!!!") : text;
  const bytes = new Uint8Array(4 * Math.ceil(plain.length / 5));
  const view = new DataView(bytes.buffer);
  for (let at = 0; at < plain.length; at += 5) {
    let word = 0;
    for (let next = at; next < at + 5; next++) {
      const digit = next < plain.length ? (digits[plain.charCodeAt(next)] ?? -1) : 84;
      if (digit < 0) return undefined;
      word = word * 85 + digit;
    }
    if (word >= 2 ** 32) return undefined;
    view.setUint32((at / 5) * 4, word);
  }
  return bytes.subarray(0, bytes.length - ((5 - (plain.length % 5)) % 5));
}
