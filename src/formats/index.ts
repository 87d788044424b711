export { type AssembleListingOptions, assembleListing } from "./assemble-listing.js";
export type { CodeDocument, CodeInput, ReadListingOptions, WriteListingOptions } from "./document.js";
export { ListingError, type ListingErrorKind, type ListingProblem } from "./errors.js";
export { fromJson } from "./json/read.js";
export type {
  ArgData,
  CodeData,
  CodeEnvelope,
  ConstantData,
  EntryData,
  FunctionData,
  InstructionData,
  NumberData,
} from "./json/types.js";
export { type ToJsonOptions, toData, toJson } from "./json/write.js";
export { fromAssembly } from "./pyasm/read.js";
export { toAssembly } from "./pyasm/write.js";
