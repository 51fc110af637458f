import type { MethodPage } from "../../method";

/** The design's points appear in the chapter "The runs", which every method shares. */
export const page: MethodPage = { title: "Design", chapters: {} };
