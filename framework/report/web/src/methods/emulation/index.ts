import { sliders } from "../../figures/sliders";
import { validation } from "../../figures/validation";
import type { MethodPage } from "../../method";
import { mainEffects, sensitivity } from "./effects";
import { sensitivityOverTime } from "./over_time";

export const page: MethodPage = {
  title: "Emulation",
  chapters: {
    "What matters": [sensitivityOverTime, sensitivity, mainEffects],
    Predictions: [sliders, validation],
  },
};
