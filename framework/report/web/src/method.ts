import { withDescribedRows } from "./described_rows";
import type { Chapter, Figure } from "./figure";
import { decisionFigures } from "./figures/decision";
import { fitted, residuals } from "./figures/fit";
import { projectionFigures } from "./figures/projection";
import { failures, points } from "./figures/runs";
import type { Study } from "./study";

/** A number of the summary to show at the top, if it is there. */
export type Headline = [key: string, label: string, format: (value: number) => string];

export interface ProseTable {
  title: string;
  caption?: string;
  rows: string[][];
}

/** What methods/NAME/index.ts exports as `page`. */
export interface MethodPage {
  title: string;
  headlines?: Headline[];
  /**
   * The figure makers of each chapter, by title. A maker gives no figure if the study lacks its
   * data.
   */
  chapters: Record<string, ((study: Study) => Figure[])[]>;
  tables?: (study: Study) => ProseTable[];
}

declare function require(path: string): { page: MethodPage };

export function pageOf({ summary }: Study): MethodPage {
  // The bundler takes in every folder that matches, so there is no list of methods to keep.
  return require(`./methods/${summary.method}/index.ts`).page;
}

export function chaptersOf(study: Study): Chapter[] {
  return Object.entries({
    "The decision": [decisionFigures],
    "The fit": [fitted, residuals],
    Projections: [projectionFigures],
    ...pageOf(study).chapters,
    "The runs": [points, failures],
  })
    .map(([title, makers]) => ({
      title,
      figures: makers.flatMap((maker) => maker(study)).map((one) => withDescribedRows(one, study)),
    }))
    .filter((chapter) => chapter.figures.length > 0);
}
