export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2128; --soft: #57606a; --page: #f6f8fa; --card: #fff; --line: #d0d7de;
  --bad: #b3261e; --warn: #855400; --good: #1a7037; --focus: #0b5cd5; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6edf3; --soft: #9ea7b3; --page: #0d1117; --card: #161b22; --line: #353c45;
    --bad: #ff8a80; --warn: #e3b341; --good: #62d27a; --focus: #79b8ff; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 76rem; padding: 1.5rem 1rem; background: var(--page); color: var(--ink); font: 1rem/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 1.5rem; }
h2 { margin: 0 0 .5rem; font-size: 1rem; }
p { margin: .25rem 0 1rem; color: var(--soft); overflow-wrap: anywhere; }
section { margin-bottom: 1rem; padding: 1rem; background: var(--card); border: 1px solid var(--line); border-radius: .5rem; min-width: 0; }
.cards { display: grid; gap: 0 1rem; grid-template-columns: repeat(auto-fit, minmax(min(15rem, 100%), 1fr)); }
.cause { border-left: .375rem solid var(--bad); }
.cause h2 { font-size: 1.125rem; }
.cause h3 { margin: 1rem 0 .25rem; font-size: 1rem; }
.cause p { margin: .5rem 0 .25rem; color: var(--ink); }
.cause > ul { color: var(--soft); }
pre { margin: 0; padding: .5rem .75rem; white-space: pre-wrap; overflow-wrap: anywhere; background: var(--page); border: 1px solid var(--line); border-radius: .375rem; font: .875rem/1.45 ui-monospace, monospace; user-select: all; }
summary { margin: .75rem 0 .25rem; cursor: pointer; color: var(--focus); }
.figure { display: block; font-size: 3rem; font-weight: 700; line-height: 1.1; }
ul { margin: 0; padding: 0; list-style: none; overflow-wrap: anywhere; }
.counts li { display: flex; gap: 1rem; justify-content: space-between; padding: .125rem 0; font-variant-numeric: tabular-nums; }
.counts li > :last-child { flex: none; }
.hosts li { flex-wrap: wrap; gap: 0 1rem; }
.hosts span { color: var(--soft); font-size: .8125rem; line-height: 1.5rem; }
.scrolls { max-height: 13rem; overflow-y: auto; }
.notes li + li { margin-top: .5rem; }
code { font: .875rem/1.45 ui-monospace, monospace; }
small { display: block; white-space: pre-wrap; color: var(--soft); font-size: .8125rem; }
.tag { font-weight: 600; }
.blocked, .form, .http-only, .dead { color: var(--bad); }
.autoupgraded, .needs-investigation, .held-back { color: var(--warn); }
.upgradable, .rewritten, .would-be-rewritten { color: var(--good); }
.controls { display: flex; flex-wrap: wrap; gap: .5rem 1rem; align-items: end; margin-bottom: .75rem; }
label { display: grid; color: var(--soft); font-size: .8125rem; }
label:first-child { flex: 1 1 14rem; }
input, select, button { min-height: 2.5rem; padding: 0 .625rem; border: 1px solid var(--soft); border-radius: .375rem; background: var(--card); color: var(--ink); font: 1rem system-ui, sans-serif; }
button { cursor: pointer; }
button[aria-disabled=true] { opacity: .5; cursor: default; }
button.host { min-height: 1.5rem; padding: 0; border: 0; color: var(--focus); text-align: left; text-decoration: underline; overflow-wrap: anywhere; }
:focus-visible { outline: 3px solid var(--focus); outline-offset: 1px; }
#status { align-self: end; line-height: 2.5rem; font-variant-numeric: tabular-nums; }
table { width: 100%; border-collapse: collapse; table-layout: fixed; }
th { color: var(--soft); font-size: .8125rem; text-align: left; }
.group th { padding: 1rem 0 .25rem; color: var(--ink); font-size: 1rem; }
.stages.done { border-left-color: var(--good); }
.stages ol { margin: .5rem 0; padding-left: 1.5rem; }
.stages li small { display: inline; }
.stages .reached { color: var(--good); }
.stages li.next { font-weight: 600; user-select: auto; }
.stages .later { color: var(--soft); }
.next { overflow-wrap: anywhere; user-select: all; }
table + p { margin: 1rem 0 0; }
thead th:nth-child(1) { width: 40%; }
th:nth-child(2), th:nth-child(3) { width: 15%; }
th, td { padding: .5rem .75rem .5rem 0; border-bottom: 1px solid var(--line); vertical-align: top; overflow-wrap: anywhere; unicode-bidi: isolate; }
@media (max-width: 44rem) {
  thead { position: absolute; clip-path: inset(50%); }
  table, tbody { display: block; }
  tr { display: flex; flex-wrap: wrap; padding: .5rem 0; border-top: 1px solid var(--line); }
  td { padding: .125rem .75rem .125rem 0; border: 0; }
  td:first-child, td:last-child { width: 100%; }
}
`;
