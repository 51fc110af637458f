// All of the page that is not a figure.
import { count, number } from "../format";
import { type Headline, pageOf } from "../method";
import type { Study } from "../study";
import { make, table } from "./dom";

const runCounts: Headline[] = [
  ["simulator_runs", "Runs", count],
  ["data_runs", "Runs given as data", count],
  ["verification_runs", "Runs to check it", count],
  ["failed_runs", "Failed runs", count],
  ["missing_runs", "Missing runs", count],
];

export function titleOf(study: Study): string {
  return study.name ? `${study.name}: ${pageOf(study).title.toLowerCase()}` : pageOf(study).title;
}

function cautions(id: string, worries: string[]): HTMLElement[] {
  if (worries.length === 0) return [];
  const list = make("ul", {}, ...worries.map((text) => make("li", {}, text)));
  return [make("div", { id, class: "worries" }, make("h2", {}, "Before you rely on this"), list)];
}

/** The recommendation comes before all else, since the rest of the study only supports it. */
function recommendation({ decision }: Study): HTMLElement[] {
  if (!decision) return [];
  const [first, ...others] = decision.findings;
  return [
    make(
      "div",
      { id: "decision" },
      make("p", {}, make("strong", {}, first)),
      ...(decision.table.length > 1 ? [table(decision.table)] : []),
      ...others.map((text) => make("p", {}, text)),
    ),
    ...cautions("decision-worries", decision.warnings),
    make("h2", {}, "What it rests on"),
  ];
}

/** A long table is folded, so that it does not push the rest of the answer off the screen. */
function answerTable(rows: string[][]): HTMLElement[] {
  const mostUnfolded = 16;
  if (rows.length <= mostUnfolded) return rows.length > 1 ? [table(rows)] : [];
  const summary = make("summary", {}, `The answer as a table (${rows.length - 1} rows)`);
  return [make("details", {}, summary, table(rows))];
}

function projected({ projection }: Study): HTMLElement[] {
  if (!projection) return [];
  return [
    make("h2", {}, "What the projection found"),
    make("div", { id: "projected" }, ...projection.findings.map((text) => make("p", {}, text))),
    ...cautions("projection-worries", projection.worries),
    ...answerTable(projection.table ?? []),
  ];
}

export function opening(study: Study): HTMLElement[] {
  const { findings, worries, table: rows } = study.answer;
  const headlines = [...(pageOf(study).headlines ?? []), ...runCounts];
  const numbers = headlines.flatMap(([key, label, format]) => {
    const value = study.summary[key];
    // With no fresh runs the match rate is only a forecast, which the sentences give as such.
    if (key === "match_rate" && !study.summary.verification_runs) return [];
    if (typeof value !== "number" || (value === 0 && key.endsWith("_runs"))) return [];
    return make("div", {}, make("dt", {}, label), make("dd", { "data-key": key }, format(value)));
  });
  return [
    make("h1", {}, titleOf(study)),
    ...recommendation(study),
    make("div", { id: "answer" }, ...findings.map((text) => make("p", {}, text))),
    ...cautions("worries", worries),
    make("dl", {}, ...numbers),
    ...answerTable(rows),
    ...projected(study),
  ];
}

export function tablesOf(study: Study): HTMLElement[] {
  const tables = pageOf(study).tables?.(study) ?? [];
  if (study.failures) {
    const rows = study.failures.messages.map((one) => [count(one.count), one.text]);
    tables.push({ title: "Why runs failed", rows: [["runs", "commonest messages"], ...rows] });
  }
  const parts = tables.flatMap(({ title, caption, rows }) => [
    make("h3", {}, title),
    ...(caption ? [make("p", {}, caption)] : []),
    table(rows),
  ]);
  return parts.length > 0 ? [make("section", {}, make("h2", {}, "Tables"), ...parts)] : [];
}

export function closing({
  methods,
  experiment,
  summary,
  inputs,
  projection,
  decision,
}: Study): HTMLElement[] {
  const ranges = inputs.map((input) => [
    input.name,
    (input.labels ?? input.values)?.join(", ") ??
      `${number(input.lower, 6)} to ${number(input.upper, 6)}${input.log ? ", log" : ""}${input.integer ? ", whole" : ""}`,
    input.unit,
    input.meaning,
  ]);
  const references = [...methods.references, ...(decision?.methods.references ?? [])];
  const changes = experiment.overrides
    .map((text) => `\n# on the command line: --set ${text}`)
    .join("");
  return [
    make(
      "section",
      {},
      make("h2", {}, "Methods"),
      make("p", { id: "methods" }, methods.text),
      ...[projection?.methods, decision?.methods.text].flatMap((text) =>
        text ? make("p", {}, text) : [],
      ),
      make("ul", {}, ...references.map((text) => make("li", {}, text))),
    ),
    make(
      "section",
      {},
      make("h2", {}, "The experiment"),
      make(
        "p",
        {},
        `Seed ${summary.seed}. Run with winnow ${experiment.version}, and reported with winnow ${summary.version}.`,
      ),
      make("pre", {}, experiment.text.trimEnd() + changes),
      table([["input", "range", "unit", "meaning"], ...ranges]),
      ...(decision
        ? [make("h3", {}, "The decision"), make("pre", {}, decision.text.trimEnd())]
        : []),
    ),
  ];
}
