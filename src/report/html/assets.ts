export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f5f6f8; --text: #1d2330; --muted: #5c6577; --line: #d9dde5; --link: #1857c4;
  --good: #1c7c43; --warn: #b26a00; --removed: #fdecec; --added: #e5f7ea; --keyword: #8a2fb0; --literal: #0b6280;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171e; --panel: #1d222c; --text: #e2e6ee; --muted: #9aa3b5; --line: #333a48; --link: #80b0ff;
    --good: #55c585; --warn: #e5a742; --removed: #3b2023; --added: #183324; --keyword: #d49cf0; --literal: #7ccbe6;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
html { scroll-padding-top: 4rem; }
body { margin: 0 auto; max-width: 100rem; padding: 1.5rem; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.5rem; }
h2 { margin: 2rem 0 .6rem; font-size: 1.15rem; }
a { color: var(--link); }
code, pre, .diff { font: 12.5px/1.55 ui-monospace, Menlo, Consolas, monospace; }
pre { margin: .3rem 0; padding: .5rem; background: var(--panel); white-space: pre-wrap; tab-size: 4; }
.muted, .comment, .number { color: var(--muted); }
.totals { display: flex; flex-wrap: wrap; gap: .75rem; margin: 1rem 0; }
.totals div { flex: 1 1 9rem; padding: .6rem 1rem; border-radius: 6px; background: var(--panel); }
.totals b { display: block; font-size: 1.6rem; }
.search { position: sticky; top: 0; z-index: 1; padding: .5rem 0; background: var(--page); }
input { width: 100%; padding: .5rem .75rem; border: 1px solid var(--line); border-radius: 6px; font: inherit;
  background: var(--page); color: inherit; }
table { width: 100%; border-collapse: collapse; }
.progress th, .progress td { padding: .25rem .75rem .25rem 0; border-bottom: 1px solid var(--line); text-align: left; }
.progress th { white-space: nowrap; }
progress { width: 100%; min-width: 4rem; accent-color: var(--good); }
details { margin: .6rem 0; border: 1px solid var(--line); border-radius: 6px; overflow: hidden; }
summary { padding: .45rem .75rem; background: var(--panel); cursor: pointer; }
summary code { font-weight: 700; }
ul { margin: .5rem 0; padding: 0 .75rem 0 1.75rem; }
li { margin: .3rem 0; }
.diff { table-layout: fixed; }
.diff tbody { border-top: 4px double var(--line); }
.diff td { padding: 0 .5rem; vertical-align: top; white-space: pre-wrap; tab-size: 4; }
.diff .number { text-align: right; user-select: none; white-space: nowrap; }
.gutter { width: 4rem; }
.number.removed::after { content: " -"; }
.number.added::after { content: " +"; }
.number.kept::after { content: "  "; white-space: pre; }
.removed { background: var(--removed); }
.added { background: var(--added); }
.blank { background: var(--panel); }
.keyword { color: var(--keyword); }
.async { color: var(--keyword); font-weight: 700; }
.literal { color: var(--literal); }
.warning { color: var(--warn); }
`;

export const SCRIPT = `
const filter = document.querySelector("#filter");
filter.addEventListener("input", () => {
  const words = filter.value.toLowerCase().split(/\\s+/);
  for (const item of document.querySelectorAll("[data-terms]")) {
    item.hidden = !words.every((word) => item.dataset.terms.toLowerCase().includes(word));
  }
  for (const group of document.querySelectorAll("section, .reason")) {
    group.hidden = !group.querySelector("[data-terms]:not([hidden])");
    if (group.matches(".reason") && filter.value !== "") group.open = true;
  }
  document.querySelector("#no-match").hidden = filter.value === "" || !!document.querySelector("section:not([hidden])");
});
`;
