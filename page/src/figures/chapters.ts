import type { Chapter } from "../figure";
import type { Study } from "../study";
import { conflict } from "./conflict";
import { mainEffects, sensitivity } from "./effects";
import { accuracy, surface } from "./learning";
import { correlations, marginals } from "./marginals";
import { chanceMaps, estimates, traces } from "./outcome";
import { constraints, regionMaps, variances } from "./region";
import { failures, points } from "./runs";
import { sliders } from "./sliders";
import { outputsByWave, timeSeries } from "./targets";
import { validation } from "./validation";
import { progress, runImplausibility } from "./waves";

/** Each maker gives no figure if the study lacks what it shows. */
export function chaptersOf(study: Study): Chapter[] {
  return Object.entries({
    "The conflict": [conflict],
    Waves: [progress, outputsByWave, timeSeries, runImplausibility],
    "The region": [regionMaps, constraints, variances],
    "Where the outcome holds": [chanceMaps],
    "The inputs": [marginals, correlations],
    Diagnostics: [estimates, traces],
    Learning: [accuracy, surface],
    "What matters": [sensitivity, mainEffects],
    Predictions: [sliders, validation],
    "The runs": [points, failures],
  })
    .map(([title, makers]) => ({ title, figures: makers.flatMap((maker) => maker(study)) }))
    .filter((chapter) => chapter.figures.length > 0);
}
