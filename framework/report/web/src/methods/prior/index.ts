import type { MethodPage } from "../../method";

/** What such a study shows is its projection or its decision, which every method shares. */
export const page: MethodPage = { title: "Priors", chapters: {} };
