import type { MethodPage } from "../../method";

/** Its points are a chapter that every study may have. */
export const page: MethodPage = { title: "Design", chapters: {} };
