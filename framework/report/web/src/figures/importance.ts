import type { Input, Study } from "../study";

/** The inputs with the largest total Sobol indices, largest first. */
export function byImportance({ inputs, summary }: Study, output: string): Input[] {
  const total = (input: Input): number => summary.sensitivity?.[output]?.[input.name]?.total ?? 0;
  return [...inputs].sort((a, b) => total(b) - total(a)).slice(0, 24);
}
