import { posteriorFigures } from "../../figures/posterior";
import { number, percent } from "../../format";
import type { MethodPage } from "../../method";
import { conflict } from "./conflict";
import { diagnostics, waveValidation } from "./diagnostics";
import { emulatorCurves } from "./emulator";
import { constraints, variances } from "./region";
import { regionByWave, regionMaps, zoomedRegion } from "./region_maps";
import { meanAndVariance, outputPairs } from "./scatter";
import { tables } from "./tables";
import { outputsByWave, timeSeries } from "../../figures/targets";
import { progress, runImplausibility } from "./waves";

export const page: MethodPage = {
  title: "History matching",
  headlines: [
    ["volume", "Non-implausible share of the ranges", (value) => number(value, 2)],
    ["match_rate", "Its match rate, by fresh runs", percent],
    ["volume_before_tightening", "Share of the ranges, untrimmed", (value) => number(value, 2)],
    ["posterior_in_region", "Share of the posterior in the region", percent],
  ],
  chapters: {
    "The conflict": [conflict],
    Waves: [progress, outputsByWave, timeSeries, runImplausibility, meanAndVariance, outputPairs],
    "The emulators": [emulatorCurves, diagnostics, waveValidation],
    "The non-implausible region": [regionMaps, zoomedRegion, regionByWave, constraints, variances],
    "The inputs": [posteriorFigures],
  },
  tables,
};
