// Contracts are one fixed point over the call graph: each is worked out again whenever one that it read has changed.
import type { FunctionNode, ts } from "../../syntax/nodes.js";
import type { Callee } from "./callees.js";
import { type Contract, isSameContract, mergeContracts, NEVER_CALLED } from "./contract.js";

/** Callees are worked out first, which spares most repeats, but only as deep as the stack allows. */
const MAX_DEPTH = 40;
/** After so many changes a contract may only grow, so that the iteration ends. */
const FREE_CHANGES = 6;

interface Entry {
  node: FunctionNode;
  contract: Contract;
  readers: Set<Entry>;
  changes: number;
}

export class ContractSolver {
  private readonly entries = new Map<FunctionNode, Entry>();
  private readonly stale = new Set<Entry>();
  private readonly active: { entry: Entry; callees: Map<ts.Node, Callee> }[] = [];
  private readonly callees = new Map<ts.Node, Callee>();

  constructor(private readonly compute: (node: FunctionNode) => Contract) {}

  contractOf(node: FunctionNode): Contract {
    let entry = this.entries.get(node);
    if (!entry) {
      this.entries.set(node, (entry = { node, contract: NEVER_CALLED, readers: new Set(), changes: 0 }));
      if (this.active.length < MAX_DEPTH) this.update(entry);
      else this.stale.add(entry);
    }
    const reader = this.active.at(-1)?.entry;
    if (reader) entry.readers.add(reader);
    else for (const each of this.stale) this.update(each);
    return entry.contract;
  }

  /** An answer that is given while contracts still change is remembered for the current function only. */
  remember(argument: ts.Node, describe: () => Callee): Callee {
    const memory = this.active.at(-1)?.callees ?? this.callees;
    const callee = this.callees.get(argument) ?? memory.get(argument) ?? describe();
    memory.set(argument, callee);
    return callee;
  }

  private update(entry: Entry): void {
    this.stale.delete(entry);
    this.active.push({ entry, callees: new Map() });
    try {
      const fresh = this.compute(entry.node);
      const contract = entry.changes < FREE_CHANGES ? fresh : mergeContracts(entry.contract, fresh);
      if (isSameContract(entry.contract, contract)) return;
      entry.contract = contract;
      entry.changes++;
      for (const reader of entry.readers) this.stale.add(reader);
    } finally {
      this.active.pop();
    }
  }
}
