export type { IndexedModule, Mention, MentionKind, Reach, Reference } from "./model.js";
export { type FindOptions, NameIndex } from "./name-index.js";
