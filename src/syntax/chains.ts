// Recognises a `.then`/`.catch`/`.finally` chain.
import { isCall, isMember, isNull, isUndefined, ts, unwrap } from "./nodes.js";

export interface Link {
  call: ts.CallExpression;
  onValue?: ts.Expression;
  onError?: ts.Expression;
  always?: ts.Expression;
}

export interface Chain {
  head: ts.Expression;
  links: Link[];
}

export function chainOf(expression: ts.Expression): Chain | undefined {
  const links: Link[] = [];
  let head = unwrap(expression);
  while (
    isCall(head) &&
    isMember(head.expression) &&
    !ts.isOptionalChain(head) &&
    !head.arguments.some(ts.isSpreadElement)
  ) {
    const name = head.expression.name.text;
    const [first, second] = head.arguments.map((each) => (isNull(each) || isUndefined(each) ? undefined : each));
    if (
      !/^(then|catch|finally)$/.test(name) ||
      head.arguments.length > (name === "then" ? 2 : 1) ||
      (!first && !second)
    )
      break;
    links.unshift({
      call: head,
      ...(name === "then"
        ? { onValue: first, onError: second }
        : name === "catch"
          ? { onError: first }
          : { always: first }),
    });
    head = unwrap(head.expression.expression);
  }
  return links.length > 0 ? { head, links } : undefined;
}
