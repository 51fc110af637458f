// The entry for report/draw, which saves the figures with no browser.
import "./atob";
import { parseHTML } from "linkedom/worker";
import { csvText, svgText } from "./export";
import { fileName, fullWidth, startOf } from "./figure";
import { type PriorPanel, priorRuns } from "./figures/prior_runs";
import { chaptersOf } from "./method";
import type { Study } from "./study";

/** Takes the study as JSON, and returns the JSON of a map from file names to their contents. */
export function files(data: string): string {
  const { document } = parseHTML("<html></html>");
  Object.assign(globalThis, { document, window: { document } });
  const made: Record<string, string> = {};
  const given = JSON.parse(data) as Study | { prior_runs: PriorPanel[] };
  if ("prior_runs" in given)
    return JSON.stringify({ "check.svg": svgText(priorRuns(given.prior_runs, fullWidth)) });
  for (const figure of chaptersOf(given).flatMap((chapter) => chapter.figures)) {
    const first = figure.controls?.[0];
    const start = startOf(figure);
    const each =
      figure.saveEach && first && "options" in first
        ? first.options.map((_, index) => [index, ...start.slice(1)])
        : [start];
    for (const settings of each) {
      const drawing = figure.draw(fullWidth, settings);
      made[`${fileName(figure, settings)}.svg`] = svgText(drawing);
      made[`${fileName(figure, settings)}.csv`] = csvText(drawing);
    }
  }
  return JSON.stringify(made);
}
