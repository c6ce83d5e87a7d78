import type { Transform } from "../../src/hosts/host.js";
import { lowerContinuation } from "./handlers.js";
import { lowerCompletingChain } from "./settlement.js";

export const TRY_CATCH: Transform = { rule: { continuation: lowerContinuation, call: lowerCompletingChain } };
