/** WaveDrom's own style sheet claims the classes `error`, `warning`, `info` and `muted`, so ours have other names. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --ink: #1b2029; --quiet: #596273; --line: #dde1e8; --accent: #2160c4; --bar: #5b8fdd;
  --bad: #bb1f2c; --bad-soft: #fdebec; --warn: #8a5a00; --warn-soft: #fdf2d6; --good: #16713a; --good-soft: #e3f5e9;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #111419; --card: #1a1e25; --ink: #e2e6ed; --quiet: #9aa4b5; --line: #2e3541; --accent: #82b1ff; --bar: #4f83d1;
    --bad: #ff8a90; --bad-soft: #3d1d22; --warn: #edc05e; --warn-soft: #382d13; --good: #6bd492; --good-soft: #16311f;
  }
  .diagram svg { filter: invert(1) hue-rotate(180deg) brightness(1.5); mix-blend-mode: screen; }
}
.bad { --tone: var(--bad); --soft: var(--bad-soft); }
.warn { --tone: var(--warn); --soft: var(--warn-soft); }
.good { --tone: var(--good); --soft: var(--good-soft); }
.plain { --tone: var(--quiet); --soft: var(--page); }

* { box-sizing: border-box; }
[hidden] { display: none !important; }
html { scroll-padding-top: 56px; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
header, nav div, main, footer { max-width: 1280px; margin: auto; padding: 0 clamp(12px, 3vw, 28px); }
h1, h3, p, li, summary { overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 22px; line-height: 1.3; }
h2 { margin: 36px 0 12px; font-size: 19px; }
h3 { margin: 20px 0 8px; font-size: 15px; }
p { margin: 8px 0; }
a { color: var(--accent); }
code, pre { font: 13px/1.45 var(--mono); }
pre { margin: 4px 0; overflow-x: auto; }
small, .quiet { color: var(--quiet); font-size: 13px; font-weight: 400; }
h3 small { margin-left: 6px; }
summary { cursor: pointer; padding: 3px 0; }
footer { padding-block: 32px; }

header { padding-block: 24px 16px; }
.verdict { display: flex; gap: 16px; align-items: center; margin-bottom: 16px; }
.verdict > b { padding: 8px 16px; border-radius: 8px; background: var(--tone); color: var(--card); font-size: 22px; letter-spacing: 1px; }
.verdict p { margin: 0; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(108px, 1fr)); gap: 8px; margin: 0 0 12px; }
.tiles .card { margin: 0; padding: 10px 12px; }
.tiles dd { margin: 0; color: var(--tone, inherit); font-size: clamp(15px, 2vw, 22px); font-weight: 600; }
.note.warn { padding: 6px 12px; border-radius: 6px; background: var(--soft); color: var(--tone); }
.note, .message { white-space: pre-wrap; }
nav { position: sticky; top: 0; z-index: 3; border-block: 1px solid var(--line); background: var(--card); }
nav div { display: flex; gap: 22px; overflow-x: auto; }
nav a { padding: 9px 0; color: var(--ink); font-size: 14px; text-decoration: none; white-space: nowrap; }
nav a:hover { color: var(--accent); }

.card { margin: 0 0 12px; padding: 12px 16px; border: 1px solid var(--line); border-radius: 8px; background: var(--card); }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(300px, 100%), 1fr)); column-gap: 12px; }
.badge { padding: 1px 8px; border-radius: 10px; background: var(--soft); color: var(--tone); font-size: 12px; font-weight: 600; text-decoration: none; white-space: nowrap; }
.chips { display: flex; flex-wrap: wrap; gap: 5px; margin: 8px 0 12px; }
.chips .badge { font: 12px/1.7 var(--mono); white-space: normal; }
td .chips { margin: 0; }
.chips .plain { color: var(--ink); }

.violation { border-left: 4px solid var(--tone); }
.violation h3 { margin: 2px 0; }
.violation h3 code { font-size: 15px; font-weight: 700; }
.repeats { margin-top: 8px; padding-top: 6px; border-top: 1px solid var(--line); }
.repeats details { margin-left: 16px; }
.diagram { overflow-x: auto; }
.diagram svg { display: block; max-width: max(100%, 760px); height: auto; }

.scroll { padding: 0; overflow: auto; }
.tall { max-height: 70vh; }
table { width: 100%; border-spacing: 0; font-size: 14px; }
th, td { padding: 5px 12px; text-align: left; vertical-align: top; }
th { position: sticky; top: 0; border-bottom: 1px solid var(--line); background: var(--card); color: var(--quiet); font-size: 12px; white-space: nowrap; }
tr + tr td { border-top: 1px solid var(--line); }
tr.bad, tr.warn { background: var(--soft); }
.num { text-align: right; font-variant-numeric: tabular-nums; }
#transaction-table th, #transaction-table td { padding-inline: 8px; }
#transaction-table td { padding-block: 3px; font: 12px/1.6 var(--mono); white-space: nowrap; }
#transaction-table td:last-child { width: 100%; }
form { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; margin-bottom: 10px; font-size: 14px; }
input:not([type=checkbox]), select, button { max-width: 100%; height: 32px; padding: 0 8px; border: 1px solid var(--line); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
input[type=search] { flex: 1 1 180px; }
input[type=number] { width: 140px; }

.plot { position: relative; display: flex; height: 84px; margin-top: 22px; border-top: 1px dashed var(--line); border-bottom: 1px solid var(--quiet); }
.plot::before { content: attr(data-top); position: absolute; top: -18px; color: var(--quiet); font-size: 11px; }
.plot div { display: flex; align-items: flex-end; min-width: 0; }
.plot div:hover { background: var(--page); }
.plot i { flex: 1; min-height: 2px; background: var(--bar); }
.latency .plot { gap: 1px; }
.marker { position: absolute; bottom: -9px; width: 3px; height: 8px; margin-left: -1px; background: var(--tone); }
.marker.bad { z-index: 1; }
.axis { display: grid; grid-template-columns: 1fr auto 1fr; margin-top: 2px; color: var(--quiet); font-size: 11px; }
.axis :last-child { text-align: right; }
.utilisation .axis { margin-top: 10px; }

.pins { columns: 240px; font: 13px/1.7 var(--mono); overflow-wrap: anywhere; }
.group { display: grid; grid-template-columns: 220px minmax(0, 1fr); column-gap: 24px; padding: 8px 0; }
.group + .group { border-top: 1px solid var(--line); }
.group .chips { margin: 4px 0; }
.meter { height: 6px; margin: 4px 0; overflow: hidden; border-radius: 3px; background: var(--line); }
.meter i { display: block; height: 100%; background: var(--tone, var(--bar)); }
@media (max-width: 640px) { .group { grid-template-columns: minmax(0, 1fr); } h3 small { display: block; margin: 0; } }
@media print {
  * { print-color-adjust: exact; }
  nav, form { display: none; }
  .tall { max-height: none; }
  .diagram svg { max-width: 100%; }
}
`;
