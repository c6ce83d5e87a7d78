// The same calls of the `async` library, written in another way. `render/combinators.js` has the spellings.
export const spelling = {
  variants: ["named list", "assigned list", "early list", "auto", "mapped", "named and mapped", "alias"],
  places: ["in place"],
  apply: (tree, { variant }) => ({ ...tree, spelling: variant }),
};
