export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f5f6f8; --text: #1d2330; --muted: #5c6577; --line: #d9dde5; --link: #1857c4;
  --good: #1a7340; --warn: #8f5500; --warn-back: #fff4dc; --bad: #b42318;
  --removed: #fde7e7; --added: #dff5e5; --keyword: #8a2fb0; --literal: #0b6280;
  --mono: ui-monospace, Menlo, Consolas, monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171e; --panel: #1d222c; --text: #e2e6ee; --muted: #9aa3b5; --line: #333a48; --link: #80b0ff;
    --good: #55c585; --warn: #e5a742; --warn-back: #362a12; --bad: #ff8f85;
    --removed: #3b2023; --added: #183324; --keyword: #d49cf0; --literal: #7ccbe6;
  }
}
* { box-sizing: border-box; }
[hidden], .later { display: none !important; }
body { --bar: 3rem; --foot: 3.5rem; margin: 0; background: var(--page); color: var(--text);
  font: 14px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
code, pre, .diff, .place, .id, h2, h3, nav .name { font-family: var(--mono); font-size: 12.5px; }
button, input { font: inherit; color: inherit; }
button { padding: .2rem .6rem; border: 1px solid var(--line); border-radius: 6px; background: var(--page); cursor: pointer; }
button:hover { border-color: var(--link); }
pre { margin: 0; padding: .5rem .75rem; background: var(--panel); white-space: pre-wrap; }
.muted, .comment, .count, .place, small { color: var(--muted); }
.count { font-size: 12px; white-space: nowrap; }

header { display: flex; flex-wrap: wrap; gap: 0 1rem; align-items: baseline; padding: .8rem 1rem .2rem; }
header > * { margin: 0; }
h1 { font-size: 1.3rem; }
.totals { font-weight: 600; }
.alarm { flex-basis: 100%; color: var(--bad); font-weight: 600; }
.bar { position: sticky; top: 0; z-index: 3; display: flex; flex-wrap: wrap; align-items: center; padding: 0 1rem;
  border-bottom: 1px solid var(--line); background: var(--page); }
.bar > button { padding: .65rem .75rem; border: 0; border-radius: 0; }
.bar > [aria-current="true"] { box-shadow: inset 0 -2px var(--link); font-weight: 600; }
.search { display: flex; flex: 1 1 18rem; gap: .5rem; justify-content: end; padding: .35rem 0; }
#filter { flex: 0 1 26rem; min-width: 8rem; padding: .25rem .6rem; border: 1px solid var(--line); border-radius: 6px; background: var(--page); }
#focus { background: var(--warn-back); }

.view { display: grid; grid-template-columns: 21rem minmax(0, 1fr); align-items: start; }
nav { position: sticky; top: var(--bar); max-height: calc(100vh - var(--bar) - var(--foot)); padding: 0 .5rem 3rem 1rem; overflow-y: auto; }
nav > button { display: flex; gap: .5rem; align-items: baseline; width: 100%; border-color: transparent; text-align: left; scroll-margin-top: 5rem; }
nav > button:first-child { margin-top: .6rem; }
nav > [aria-current="true"] { border-color: var(--line); background: var(--panel); font-weight: 700; }
/* Right to left, so that a long path loses its start. */
nav .name { flex: 1; overflow: hidden; direction: rtl; text-overflow: ellipsis; white-space: nowrap; }
.assumed-count { color: var(--warn); font-size: 11px; font-weight: 400; white-space: nowrap; }
.kinds { position: sticky; top: 0; display: grid; grid-template-columns: 1fr 1fr; gap: .3rem; padding: .6rem 0; background: var(--page); }
.kinds [aria-pressed="true"] { border-color: var(--link); background: var(--panel); font-weight: 600; }
.groups { padding: 0 1rem calc(var(--foot) + 2rem) .5rem; }
.view:not(#changes, #skipped, #bugs):not(:has(.group + .group)) { display: block; padding-left: .5rem; }
.view:not(#changes, #skipped, #bugs):not(:has(.group + .group)) nav { display: none; }
h2 { position: sticky; top: var(--bar); z-index: 2; margin: 0; padding: .6rem 0 .5rem; background: var(--page); font-size: 14px; }
h2 small { font: 13px system-ui, sans-serif; }
.group > p { margin: 0 0 .75rem; max-width: 60rem; }
.more, .next { padding: .45rem 1rem; color: var(--link); }

.entry { margin-bottom: .75rem; border: 1px solid var(--line); border-radius: 6px; overflow: clip; }
body:not(.ready) .entry { content-visibility: auto; contain-intrinsic-size: auto 12rem; }
.entry p { margin: 0; padding: .3rem .75rem; }
.head { display: flex; flex-wrap: wrap; gap: .1rem .6rem; align-items: baseline; padding: .4rem .75rem; background: var(--panel); }
h3 { margin: 0; font-size: 13px; }
.supporting h3 { font-family: inherit; }
.message { white-space: pre-line; }
.head label { margin-left: auto; cursor: pointer; user-select: none; }
.term { cursor: help; text-decoration: underline dotted var(--muted); }
.badge { padding: 0 .5rem; border: 1px solid; border-radius: 1rem; color: var(--warn); font-size: 12px; text-decoration: none; }
.proven .badge { color: var(--good); }
.link { padding: 0; border: 0; background: none; color: var(--link); font-weight: 600; text-decoration: underline; }
.flag, .id, #command { user-select: all; }
.flag { padding: .1rem .3rem; background: var(--warn-back); }
.notes { margin: 0; padding: .4rem .75rem; background: var(--warn-back); list-style: none; }
.notes b { color: var(--warn); }
.knock-on { color: var(--bad); }
.facts { display: flex; flex-wrap: wrap; gap: 0 1.25rem; padding: .25rem .75rem; border-top: 1px solid var(--line); color: var(--muted); font-size: 12px; }
.facts code, .id { font-size: 11.5px; }
.id { margin-left: auto; }
.rejected { border-color: var(--bad); }
.rejected h3 { text-decoration: line-through; }
.rejected label { color: var(--bad); }
.rejected .body { display: none; }

.diff { width: 100%; border-collapse: collapse; table-layout: fixed; font-size: 12px; line-height: 1.55; }
.diff td, .diff th { padding: 0 .4rem; vertical-align: top; }
.diff td { white-space: pre-wrap; tab-size: 2; }
.diff th { color: var(--muted); font-weight: 400; text-align: right; user-select: none; white-space: pre; }
.gutter { width: 3.6rem; }
.diff th::after { content: "  "; }
.diff th.removed::after { content: " -"; }
.diff th.added::after { content: " +"; }
.diff th.reindented::after { content: " ·"; }
.removed { background: var(--removed); }
.added { background: var(--added); }
td.reindented { opacity: .6; }
.blank, .fold { background: var(--panel); }
.fold { color: var(--muted); text-align: center; }
tr.marked, th.marked { background: var(--warn-back); }
.diff .marked th, .diff th.marked { box-shadow: inset 4px 0 var(--warn); color: var(--warn); font-weight: 700; }
.keyword { color: var(--keyword); }
.async { color: var(--keyword); font-weight: 700; }
.literal { color: var(--literal); }

footer { position: fixed; inset: auto 0 0; z-index: 3; display: flex; gap: .75rem; align-items: center; height: var(--foot);
  padding: 0 1rem; border-top: 1px solid var(--line); background: var(--panel); white-space: nowrap; }
#command { flex: 1; padding: .35rem .6rem; border: 1px solid var(--line); border-radius: 6px; background: var(--page); overflow-x: auto; }
@media (max-width: 60rem) {
  .view { display: block; }
  nav { position: static; max-height: 14rem; padding-bottom: 0; }
  #bulk { display: none; }
}
`;
