/** The members of `wanted` that `found` lacks, counting repeats. */
export function missingFrom(found, wanted) {
  const unmatched = [...found];
  return wanted.filter((item) => {
    const index = unmatched.indexOf(item);
    if (index >= 0) unmatched.splice(index, 1);
    return index < 0;
  });
}
