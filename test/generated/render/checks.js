// Every spelling of an error check. `render` gets the error's name, the results' names and the code that follows.
import { block, lines } from "./context.js";

const fail = (at, ...args) => `return ${at.complete(...args)};`;
const guard = (at, error, test = error) => `if (${test}) ${fail(at, error)}`;
const otherwise = (first, ...body) => block(`${first} else`, ...body);

/** A check that stands before the rest of its continuation. */
const leading = (weight, render, traits) => ({
  weight,
  ...traits,
  render: (at, error, results, rest) => lines(render(at, error, results), rest()),
});

// `forwards`: on failure it does nothing but pass the error up. `suits`: where it may be used at all.
export const CHECKS = {
  guard: leading(26, (at, error) => guard(at, error), { forwards: true }),
  braced: leading(5, (at, error) => block(`if (${error})`, fail(at, error)), { forwards: true }),
  thenReturn: leading(3, (at, error) => block(`if (${error})`, `${at.complete(error)};`, "return;"), {
    forwards: true,
  }),
  voided: leading(1, (at, error) => `if (${error}) return void ${at.complete(error)};`, {
    suits: ({ at }) => !at.guarded,
  }),
  looseNull: leading(1, (at, error) => guard(at, error, `${error} != null`)),
  strictNull: leading(1, (at, error) => guard(at, error, `${error} !== null`), {
    suits: ({ callee }) => callee.defers,
  }),
  ifElse: {
    weight: 4,
    render: (at, error, _, rest) => otherwise(block(`if (${error})`, `${at.complete(error)};`), rest()),
  },
  successFirst: {
    weight: 2,
    render: (at, error, _, rest) => otherwise(block(`if (!${error})`, rest()), `${at.complete(error)};`),
  },
  wrapped: leading(3, (at, error) => `if (${error}) ${fail(at, `new Error('wrapped ' + ${error}.message)`)}`),
  annotated: leading(1, (at, error) => block(`if (${error})`, `${error}.seen = true;`, fail(at, error))),
  replacedByString: leading(1, (at, error) => `if (${error}) ${fail(at, "'plain failure'")}`),
  logged: leading(2, (at, error) => block(`if (${error})`, at.log(error), fail(at, error))),
  onlyLogged: leading(2, (at, error) => `if (${error}) ${at.log(error)}`),
  recovered: leading(3, (_, error, [result]) => `if (${error}) ${result} = 'fallback';`, {
    suits: ({ results }) => results > 0,
  }),
  answered: leading(2, (at, error) => `if (${error}) return ${at.succeed(10)};`),
  ignored: leading(2, () => ""),
  unnamed: leading(1, () => "", { suits: ({ results }) => results === 0, omitsParameters: true }),
  releasedFirst: leading(2, (at, error) => lines(at.log(`Boolean(${error})`), guard(at, error))),
  cleanedUp: leading(3, (at, error) => {
    const cleanup = at.module.leafCall("backend", 0, "'cleanup'", at.closure([], `${at.complete(error)};`));
    return block(`if (${error})`, `return ${cleanup};`);
  }),
  unlessMissing: leading(3, (at, error) => guard(at, error, `${error} && ${error}.code !== 'ENOENT'`)),
  missingAnswered: leading(3, (at, error) =>
    block(`if (${error})`, `if (${error}.code === 'ENOENT') return ${at.succeed(10)};`, fail(at, error)),
  ),
  orEmptyFails: leading(
    2,
    (at, error, [result]) => `if (${error} || !${result}) ${fail(at, `${error} || new Error('empty')`)}`,
    { suits: ({ results }) => results > 0, readsEmpty: true },
  ),
  orEmptyStops: leading(1, (at, error, [result]) => guard(at, error, `${error} || !${result}`), {
    suits: ({ at, results }) => results > 0 && !at.exact,
    readsEmpty: true,
  }),
  resultBeside: leading(1, (at, error) => `if (${error}) ${fail(at, error, at.value(0))}`),
  thrown: leading(1, (_, error) => `if (${error}) throw ${error};`, { suits: ({ callee }) => callee.defers }),
  missingReturn: leading(1, (at, error) => `if (${error}) ${at.complete(error)};`, {
    suits: ({ at }) => at.quiet,
    races: true,
  }),
};
