import type { Transform } from "../src/hosts/host.js";
import { CONTROL_FLOW } from "./control-flow/index.js";
import { FLATTEN } from "./flatten/index.js";
import { PROMISE_CHAINS } from "./promise-chains/index.js";
import { PROMISIFY } from "./promisify/index.js";
import { TRY_CATCH } from "./try-catch/index.js";

/** Where two transforms have a rule for the same code, the earlier one is asked first. */
export const TRANSFORMS: readonly Transform[] = [PROMISIFY, FLATTEN, TRY_CATCH, CONTROL_FLOW, PROMISE_CHAINS];
