import { sliders } from "../../figures/sliders";
import { validation } from "../../figures/validation";
import type { MethodPage } from "../../method";
import { mainEffects, sensitivity } from "./effects";

export const page: MethodPage = {
  title: "Emulation",
  chapters: { "What matters": [sensitivity, mainEffects], Predictions: [sliders, validation] },
};
