import { Markup } from "./markup.js";

export const STYLE = new Markup(`
:root { color-scheme: light dark; --rule: #8884; --faint: #777; --member: #4c9be855; --query: #8e5bd1;
  --report: #1667b8; --leave: #d9730d; --start: #14934f; --stop: #d1342f; --data: #7c8794 }
body { font: 14px/1.45 system-ui, sans-serif; max-width: 78rem; margin: 1.5rem auto; padding: 0 1rem }
h1 { font-size: 1.25rem; margin: 0; overflow-wrap: anywhere }
h2 { font-size: 1rem; margin: 1.2rem 0 .2rem; overflow-wrap: anywhere }
p { margin: .3rem 0 }
.faint, .axis { color: var(--faint) }
.legend { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem }
.legend svg { width: 18px; height: 28px; vertical-align: middle; overflow: visible }
.lane, .axis { display: grid; grid-template-columns: 11rem 1fr; align-items: center }
.lane { border-top: 1px solid var(--rule) }
.lane > span { font: 12.5px ui-monospace, monospace; overflow-wrap: anywhere; padding-right: .6rem }
.lane > svg, .axis > svg { width: 100%; height: 32px; overflow: visible }
.axis text { fill: currentColor; font-size: 11px; text-anchor: middle }
.grid { stroke: var(--rule) }
.member { fill: var(--member) } .data { fill: var(--data) }
.query { fill: var(--query) } .report { fill: var(--report) } .leave { fill: var(--leave) }
.start { fill: var(--start) } .stop, .finding { fill: var(--stop) }
.finding { font-weight: bold; font-size: 15px; text-anchor: middle }
svg svg { overflow: visible }
li { margin: .2rem 0; overflow-wrap: anywhere }
`);
