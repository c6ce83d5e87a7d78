// Argument lists for calls that are written again.
import { appliedListOf, matchExtendedList } from "../syntax/arguments.js";
import { fileOf } from "../syntax/file.js";
import { isCall, ts } from "../syntax/nodes.js";
import { type Code, joined, type Site, slice } from "./code.js";

/** The arguments in parentheses, laid out as the call had them. */
export function argumentList({ node, receiver }: Pick<Site, "node" | "receiver">, args: readonly Code[]): Code {
  const all = receiver ? [receiver, ...args] : args;
  const written: readonly Code[] = isCall(node) ? node.arguments : [];
  const kept = all.findIndex((each, index) => each !== written[index]);
  const count = kept < 0 ? all.length : kept;
  if (count === 0 || !isCall(node)) return ["(", joined(all), ")"];

  const { text } = fileOf(node);
  const { pos } = node.arguments;
  const run = slice(node, pos - 1, node.arguments[count - 1].end);
  const lead = slice(node, pos, node.arguments[0].getStart());
  const gap = text.slice(lead.pos, lead.end);
  const isOneToALine = gap.includes("\n");
  const indent = isOneToALine && gap.trim() === "" ? lead : " ";
  const rest = all.slice(count).map((each) => [",", indent, each]);
  const comma = isOneToALine && node.arguments.hasTrailingComma ? "," : "";
  const isPadded = !isOneToALine && text[pos] === " ";
  return [run, rest, comma, isOneToALine ? "\n)" : isPadded ? " )" : ")"];
}

export function typeArgumentsOf(call: ts.Node | undefined): Code {
  const types = (call as ts.CallExpression | undefined)?.typeArguments;
  return types ? ["<", joined(types), ">"] : "";
}

/** The call as the site has it, with other arguments and perhaps another callee. */
export function callOf(site: Site, args: readonly Code[], callee: Code = site.callee): Code {
  const target = callee === site.callee && !ts.isLeftHandSideExpression(site.callee) ? ["(", callee, ")"] : callee;
  if (site.receiver && isCall(site.node) && appliedListOf(site.node))
    return [target, ".apply(", site.receiver, ", [", joined(args), "])"];
  const list = site.receiver && isCall(site.node) ? matchExtendedList(site.node) : undefined;
  if (list) return [target, ".apply(", site.receiver!, ", ", extendedList(list.start, list.added, args.slice(1)), ")"];
  return [target, site.receiver ? ".call" : typeArgumentsOf(site.node), argumentList(site, args)];
}

function extendedList(start: ts.Expression, added: ts.Expression, items: readonly Code[]): Code {
  if (items.length === 0) return start;
  return [start, ".concat(", ts.isArrayLiteralExpression(added) ? ["[", joined(items), "]"] : items, ")"];
}
