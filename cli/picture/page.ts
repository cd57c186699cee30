// One self-contained page, with no script: a lane for each group of each link.

import { closeSync, openSync, writeFileSync } from "node:fs";
import { LINK_SCOPE, parseAddress, scopeOf } from "../../host/node/address.js";
import { fileError } from "../../toolchain/system/errors.js";
import { ADVICE, type Finding } from "../diagnosis/findings.js";
import { clockTime, spanText } from "../format.js";
import { ALL_GROUPS, type Lane, Lanes, MOST_LANES, type Mark } from "./lanes.js";
import { type Content, Markup, markup } from "./markup.js";
import { STYLE } from "./style.js";

const SHAPES: Record<Exclude<Mark, "data">, [label: string, path: string]> = {
  query: ["query", "M-3.5 1h7l-3.5 7z"],
  report: ["report", "M-1 9h2v12h-2z"],
  leave: ["leave", "M-1 9h2v12h-2zM-3 14h6v2h-6z"],
  start: ["source starts", "M0 10l8 5l-8 5z"],
  stop: ["source stops", "M-4 11h8v8h-8z"],
};
const TICKS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400];
const DATA_COLUMNS = 200;

const shape = (kind: keyof typeof SHAPES): Markup =>
  markup`<path class="${kind}" d="${SHAPES[kind][1]}"/>`;
const groupOrder = (a: Lane, b: Lane): number =>
  a.group.localeCompare(b.group, "en", { numeric: true });
const isLocal = ({ group }: Lane): boolean =>
  group !== ALL_GROUPS && scopeOf(parseAddress(group)) <= LINK_SCOPE;

export class Picture {
  readonly lanes = new Lanes();
  private readonly file: number;

  /** The file is opened now, so that a wrong path fails before the work. */
  constructor(
    path: string,
    private readonly title: string,
  ) {
    try {
      this.file = openSync(path, "w");
    } catch (error) {
      throw fileError("write", path, error);
    }
  }

  save(findings: readonly Finding[]): void {
    writeFileSync(this.file, this.page(findings).text);
    closeSync(this.file);
  }

  private get start(): number {
    return this.lanes.start ?? 0;
  }

  private get length(): number {
    return Math.max(this.lanes.end - this.start, 1);
  }

  private share(milliseconds: number): string {
    return `${((100 * milliseconds) / this.length).toFixed(2)}%`;
  }

  private get ticks(): number[] {
    const step =
      1000 *
      (TICKS.find((each) => this.length / each <= 12_000) ?? Math.ceil(this.length / 12_000));
    return Array.from({ length: Math.floor(this.length / step) + 1 }, (_, at) => at * step);
  }

  private traffic(counts: Map<number, number>): Content {
    const width = Math.max(this.length / DATA_COLUMNS, this.lanes.step);
    const columns = new Map<number, number>();
    for (const [at, count] of counts) {
      const column = Math.floor((at * this.lanes.step) / width);
      columns.set(column, (columns.get(column) ?? 0) + count);
    }
    const most = Math.max(...columns.values());
    return [...columns].map(([column, count]) => {
      const height = Math.ceil((8 * count) / most);
      return markup`<rect class="data" x="${this.share(column * width)}" y="${31 - height}" width="${this.share(0.8 * width)}" height="${height}"><title>${count} datagrams</title></rect>`;
    });
  }

  private lane({ link, group, marks, spans }: Lane, findings: readonly Finding[]): Markup {
    const isOurs = ({ interface: where, addresses }: Finding): boolean =>
      where === link &&
      (group ? addresses.includes(group) : !addresses.some((each) => /^(2[23]\d\.|ff)/.test(each)));
    const marked = [...marks].map(([kind, counts]) =>
      kind === "data"
        ? this.traffic(counts)
        : [...counts].map(
            ([at, count]) =>
              markup`<svg x="${this.share(at * this.lanes.step)}"><title>${SHAPES[kind][0]} at ${((at * this.lanes.step) / 1000).toFixed(1)} s${count > 1 && `, ${count} times`}</title>${shape(kind)}</svg>`,
          ),
    );
    return markup`<div class="lane"><span>${group || "general queries"}</span><svg>${[
      this.ticks.map(
        (at) => markup`<line class="grid" x1="${this.share(at)}" x2="${this.share(at)}" y2="32"/>`,
      ),
      spans.map(
        ({ from, to = this.lanes.end }) =>
          markup`<rect class="member" x="${this.share(from - this.start)}" y="9" width="${this.share(to - from)}" height="12"><title>members for ${spanText(to - from)}</title></rect>`,
      ),
      marked,
      findings
        .filter(isOurs)
        .map(
          ({ time, message }) =>
            markup`<text class="finding" x="${this.share(time * 1000 - this.start)}" dx="9" y="20">!<title>${message}</title></text>`,
        ),
    ]}</svg></div>\n`;
  }

  private link(name: string, findings: readonly Finding[]): Markup {
    const lanes = this.lanes.all.filter(({ link }) => link === name).sort(groupOrder);
    const local = lanes.filter(isLocal);
    return markup`<section><h2>${name}</h2>${[
      lanes.filter((each) => !isLocal(each)).map((each) => this.lane(each, findings)),
      markup`<div class="axis"><span></span><svg>${this.ticks.map((at) => markup`<text x="${this.share(at)}" y="14">${spanText(at)}</text>`)}</svg></div>`,
      local.length > 0 &&
        markup`<details><summary class="faint">Link-local groups: ${local.length}</summary>${local.map((each) => this.lane(each, findings))}</details>`,
    ]}</section>\n`;
  }

  private findings(findings: readonly Finding[]): Content {
    return [...new Set(findings.map(({ finding }) => finding))].map(
      (kind) =>
        markup`<p><b>${kind}</b>: ${ADVICE[kind]}</p><ul>${findings
          .filter(({ finding }) => finding === kind)
          .map(
            (each) =>
              markup`<li>At ${spanText(each.time * 1000 - this.start)}${each.interface && ` on ${each.interface}`}: ${each.message}${each.count > 1 && ` (${each.count} times)`}</li>`,
          )}</ul>\n`,
    );
  }

  private page(findings: readonly Finding[]): Markup {
    const legend: [string, Markup][] = [
      ["members", new Markup('<rect class="member" x="-8" y="9" width="16" height="12"/>')],
      ...Object.entries(SHAPES).map(([kind, [label]]): [string, Markup] => [
        label,
        shape(kind as keyof typeof SHAPES),
      ]),
      [
        "datagrams",
        new Markup('<path class="data" d="M-7 12h4v8h-4zM-2 15h4v5h-4zM3 12h4v8h-4z"/>'),
      ],
      ["finding", new Markup('<text class="finding" y="20">!</text>')],
    ];
    return markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${this.title}</title><style>${STYLE}</style>
<h1>${this.title}</h1>
<p class="faint">${spanText(this.length)}${this.start > 0 && ` from ${clockTime(this.start)} UTC`}${this.lanes.isCut && `. Only the first ${MOST_LANES} lanes are shown.`}</p>
<p class="legend">${legend.map(([label, symbol]) => markup`<span><svg><svg x="9">${symbol}</svg></svg> ${label}</span>`)}</p>
${[...new Set(this.lanes.all.map(({ link }) => link))].sort().map((name) => this.link(name, findings))}
<h2>Findings</h2>${findings.length > 0 ? this.findings(findings) : markup`<p>None.</p>`}
</html>\n`;
  }
}
