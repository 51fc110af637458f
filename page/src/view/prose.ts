// All of the page that is not a figure.
import { count, number, percent } from "../format";
import type { Study } from "../study";
import { make, table } from "./dom";

const methodNames: Record<string, string> = {
  history_matching: "History matching",
  emulation: "Emulation",
  active_learning: "Active learning",
  outcome_sampling: "Outcome sampling",
  design: "Design",
};

const headlines: [key: string, label: string, format: (value: number) => string][] = [
  ["match_rate", "Match rate", percent],
  ["volume", "Share of the ranges left", (value) => number(value, 2)],
  ["probability", "Probability", (value) => number(value, 3)],
  ["probability_se", "Its standard error", (value) => number(value, 2)],
  ["effective_sample_size", "Effective draws", count],
  ["r_hat", "R-hat", (value) => number(value, 3)],
  ["acceptance_rate", "Steps accepted", percent],
  ["simulator_runs", "Runs", count],
  ["data_runs", "Runs given as data", count],
  ["verification_runs", "Runs to check it", count],
  ["failed_runs", "Failed runs", count],
  ["missing_runs", "Missing runs", count],
];

export function titleOf({ summary, simulator }: Study): string {
  return methodNames[summary.method] + (simulator ? `: ${simulator}` : "");
}

export function opening(study: Study): HTMLElement[] {
  const { findings, worries, table: rows } = study.answer;
  const numbers = headlines.flatMap(([key, label, format]) => {
    const value = study.summary[key];
    if (typeof value !== "number" || (value === 0 && key.endsWith("_runs"))) return [];
    return make("div", {}, make("dt", {}, label), make("dd", { "data-key": key }, format(value)));
  });
  const parts: HTMLElement[] = [
    make("h1", {}, titleOf(study)),
    make("div", { id: "answer" }, ...findings.map((text) => make("p", {}, text))),
  ];
  if (worries.length > 0)
    parts.push(
      make(
        "div",
        { id: "worries" },
        make("h2", {}, "Before you rely on this"),
        make("ul", {}, ...worries.map((text) => make("li", {}, text))),
      ),
    );
  parts.push(make("dl", {}, ...numbers));
  if (rows.length > 9)
    parts.push(
      make(
        "details",
        {},
        make("summary", {}, `The answer as a table (${rows.length - 1} rows)`),
        table(rows),
      ),
    );
  else if (rows.length > 1) parts.push(table(rows));
  return parts;
}

export function tablesOf({ summary, failures }: Study): HTMLElement[] {
  const parts: HTMLElement[] = [];
  if (summary.waves?.length) {
    const rows = summary.waves.map((wave) => [
      count(wave.wave),
      count(wave.total_runs),
      number(wave.volume, 2),
      percent(wave.share_matching),
      wave.emulator,
      count(wave.outputs_emulated),
    ]);
    parts.push(
      make("h3", {}, "Waves"),
      table([
        ["wave", "runs so far", "volume", "points that match", "emulator", "outputs used"],
        ...rows,
      ]),
    );
  }
  if (summary.uncertainty_reduction) {
    const terms = ["reduction", "observation", "discrepancy", "emulator", "noise"];
    parts.push(
      make("h3", {}, "What better knowledge would gain"),
      make("p", {}, "The share of the region that would be ruled out if one variance were cut."),
      table([
        ["cut by", ...terms.slice(1)],
        ...summary.uncertainty_reduction.map((row) => terms.map((term) => percent(row[term]))),
      ]),
    );
  }
  if (failures) {
    parts.push(
      make("h3", {}, "Why runs failed"),
      table([
        ["runs", "commonest messages"],
        ...failures.messages.map((one) => [count(one.count), one.text]),
      ]),
    );
  }
  return parts.length > 0 ? [make("section", {}, make("h2", {}, "Tables"), ...parts)] : [];
}

export function closing({ methods, experiment, summary, inputs }: Study): HTMLElement[] {
  const ranges = inputs.map((input) => [
    input.name,
    input.values?.join(", ") ??
      `${number(input.lower, 6)} to ${number(input.upper, 6)}${input.log ? ", log" : ""}${input.integer ? ", whole" : ""}`,
    input.unit,
    input.meaning,
  ]);
  const changes = experiment.overrides
    .map((text) => `\n# on the command line: --set ${text}`)
    .join("");
  return [
    make(
      "section",
      {},
      make("h2", {}, "Methods"),
      make("p", { id: "methods" }, methods.text),
      make("ul", {}, ...methods.references.map((text) => make("li", {}, text))),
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
    ),
  ];
}
