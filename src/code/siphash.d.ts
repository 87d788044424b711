declare module "siphash/lib/siphash.js" {
  const siphash: { hash(key: readonly number[], message: Uint8Array): { h: number; l: number } };
  export default siphash;
}

declare module "siphash/lib/siphash13.js" {
  export { default } from "siphash/lib/siphash.js";
}
