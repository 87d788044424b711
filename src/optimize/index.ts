export { optimizerPasses, type PassInfo, type PassName } from "./catalogue.js";
export { type Change, type OptimizeResult, optimize } from "./optimize.js";
export { OptimizeError, type OptimizeOptions } from "./options.js";
export { type CodeSize, codeSize } from "./size.js";
