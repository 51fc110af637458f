import { sliders } from "../../figures/sliders";
import { validation } from "../../figures/validation";
import type { MethodPage } from "../../method";
import { accuracy, surface } from "./learning";

export const page: MethodPage = {
  title: "Active learning",
  chapters: { Learning: [accuracy, surface], Predictions: [sliders, validation] },
};
