import type { Transform } from "../../src/hosts/host.js";
import { convertChainFunction, convertChainRegion, lowerAwaitedChain, lowerLastChain } from "./hosts.js";

export const PROMISE_CHAINS: Transform = {
  rule: { call: lowerLastChain, promise: lowerAwaitedChain },
  ways: { chains: convertChainFunction, chain: convertChainRegion },
};
